"""How Python source becomes machine code, and where that is kept."""
