from paretoshop_service.cli import main

main()
