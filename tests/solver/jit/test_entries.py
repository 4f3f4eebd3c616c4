from paretoshop.jit.entries import read_entry, write_entry

CONTENT = b"machine code"


def test_an_entry_that_is_cut_off_or_has_any_bit_changed_is_not_read(tmp_path):
    file = tmp_path / "folder" / "kernel"
    write_entry(file, CONTENT)
    sound = file.read_bytes()
    assert read_entry(file) == CONTENT

    cut_off = [sound[:length] for length in range(len(sound))]
    flipped = [(int.from_bytes(sound) ^ 1 << bit).to_bytes(len(sound)) for bit in range(8 * len(sound))]
    for damaged in [*cut_off, *flipped, bytes(len(sound)), sound + b"\0"]:
        file.write_bytes(damaged)
        assert read_entry(file) is None


def test_a_folder_in_an_entrys_place_is_no_entry(tmp_path):
    write_entry(tmp_path, CONTENT)

    assert read_entry(tmp_path) is None
