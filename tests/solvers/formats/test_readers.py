import gzip
import tracemalloc

import pytest

from rflcs import InputError

TABLE = "g1 5 1 1\ng2 -7 1 1\ng3 +5 X 2\n"
# The contents of one file or two, and the x and y that they hold.
SAMPLES = {
    "benchmark": (["2\t4\n3\n0 3 1\n2\n1 0\n"], [0, 3, 1], [1, 0]),
    "multi-string": (["2\t4\n4\tACGT\n3\tGGA\n"], "ACGT", "GGA"),
    "fasta": ([">é one\nACGT\nAC\n>two\nGGA\n"], "ACGTAC", "GGA"),
    "grimm": ([">A\n1 -2 $\n3 @\n>B\n+b é|-1 )\n"], ["1", "2", "3"], ["b", "é", "1"]),
    "gene-table": ([TABLE, "é 7 2A 1\n"], ["5", "7", "5"], ["7"]),
    "characters": (["café\nface\n"], "café", "face"),
    "tokens": (["to be é\nbe;to,\tit\n"], ["to", "be", "é"], ["be", "to", "it"]),
}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: text.replace("é", "e\u0301"),
    "blank lines and spaces": lambda text: "\n" + text.replace("\n", " \t\n\n  "),
    "no last line end": str.rstrip,
    "comment": lambda text: "# made by hand\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
}


def symbols(instance):
    return list(instance.x), list(instance.y)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_detects_and_reads_each_format_however_it_was_saved(read, name, saved):
    contents, x, y = SAMPLES[name]
    for given in (None, name):
        instance = read(*map(SAVED[saved], contents), format=given)
        assert symbols(instance) == (list(x), list(y))
        assert instance.x_source.format == name


@pytest.mark.parametrize("name", SAMPLES)
def test_skips_a_title_and_says_so(read, name):
    contents, x, y = SAMPLES[name]
    if name == "tokens":  # between spaces, a title would be a third sequence
        contents = [contents[0].replace(" ", ",")]
    instance = read(*("My data of May 2010\n" + content for content in contents))
    assert symbols(instance) == (list(x), list(y))
    assert "line 1 skipped as a title: 'My data of May 2010'" in instance.x_source.notes


@pytest.mark.parametrize(
    ("contents", "x", "y"),
    [
        (["2 9\n4\n1 2\n3\n4\n0\n"], [1, 2, 3, 4], []),
        (["2,3,\n3,,\n1,2,3\n,,\n1,,\n2,,\n"], [1, 2, 3], [2]),
        (["2 4\n6 ACG\nTAC\n2 GG\n"], "ACGTAC", "GG"),
        (["2 40\n3 10 2 3\n2 3 10\n"], ["10", "2", "3"], ["3", "10"]),
        ([">a\nac-gt*\n;note\n>b\nAAAAACCCCC -GT\n"], "ACGT", "AAAAACCCCCGT"),
        ([">a\nACGT\n", "GATT\nACA\n"], "ACGT", "GATTACA"),
        ([">a\n1 2 # no end\n>b\n2 −1\n"], "12", "21"),
        (['">a"\n"1 -2 $"\n">b"\n"2 $"\n'], "12", "2"),
        ([">a\nx -y\n>b\ny x\n"], "xy", "yx"),
        (["1 -2 $\n3 $\n", "3 1 |\n"], "123", "31"),
        (["1 -2 3 $\n3 1 $\n"], "123", "31"),
        (["1 2\n2 1\n"], "12", "21"),
        (["1 2 3 1\n3 2 1 1\n"], "1231", "3211"),
        (["1 2 3\n2 3\n", "3\n12\n"], "12323", ["3", "12"]),
        (["gene\ndnaA\nrecF\n", "recF\n"], ["dnaA", "recF"], ["recF"]),
        (["[1, 2]\n['2', 'a b']\n"], "12", ["2", "a b"]),
        (['sep=,\n"a b",c\nc,,\n'], ["a b", "c"], "c"),
        (["#ab\nb#\n"], "#ab", "b#"),
        (["1 9\n2\n7 8\n", "8 7\n"], "78", "87"),
        (["Chr;Family;Note\nX;-5;a b\nX;7.0\n", TABLE.replace(" ", "\t")], "57", "575"),
        (["id family chromosome type\n" + TABLE, '"g, 1",5,1,linear\n'], "575", "5"),
        (["a 1 X 1\nb 2 Y 1\nc 3 X 1\n", TABLE], "132", "575"),
    ],
)
def test_reads_what_people_write(read, contents, x, y):
    assert symbols(read(*contents)) == (list(x), list(y))


@pytest.mark.parametrize(
    ("name", "contents", "x", "y"),
    [
        ("characters", ["a b\nb,a\n"], "a b", "b,a"),
        ("tokens", ["2 4\n5\n"], "24", "5"),
        ("lines", ["a b\n# c\n", "\na b \n"], ["a b", "# c"], ["a b"]),
        ("lines", ["a b\nc\n\n\nc\n"], ["a b", "c"], ["c"]),
        ("GRIMM", ["1 -2\n-1 2\n"], "12", "12"),
    ],
)
def test_a_given_format_overrides_detection(read, name, contents, x, y):
    assert symbols(read(*contents, format=name)) == (list(x), list(y))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([" \n"], " is empty"),
        (["2 4\n4\n0 1 2\n2\n1 0\n"], ", line 2: the stated length is 4, but 3 symbols follow"),
        (["2 4\n1\n0\n\n1\n1 0\n"], ", line 5: the stated length is 1, but 2 symbols follow"),
        (["2 4\n1\n0\n"], ", line 1: the header states 2 sequences, but the file has 1"),
        (["2 4\n2\n0 x\n1\n0\n"], ", line 3: 'x' is not a whole number"),
        (["2 4\n2\n0 4\n1\n0\n"], ", line 3: the symbol 4 is outside an alphabet of 4"),
        (["2 4\n4 ACGT\n4 ACG\n"], ", line 3: the stated length is 4, but 3 symbols follow"),
        (["2.5 4\n4 ACGT\n4 ACGG\n"], ", line 1: expected the number of sequences"),
        ([">a\nACGT\n>b\nAC7T\n"], ", line 4: '7' is not a letter"),
        ([">a\n>b\nACGT\n"], ", line 1: no sequence follows '>a'"),
        ([">a\nfoo bar\n>b\nbar\n"], ", line 2: these may be letters or gene names"),
        ([">a\n1 - 2 $\n>b\n1 $\n"], ", line 2: '-' is not a gene"),
        ([TABLE + "g4 5 1\n", TABLE], ", line 4: expected 4 columns"),
        (["g0 5 1\n" + TABLE, TABLE], ", line 1: expected 4 columns"),
        ([TABLE + "g4 5 1 3\n", TABLE], ", line 4: the chromosome type is '3'"),
        (["family;chr\n2,518;1\n", TABLE], ", line 2: '2,518' is a number that a spreadsheet"),
        (["a b\nab\n"], ", line 2: 'ab' has no separators"),
        (["a b\nc d\n", "a b\n"], ", line 1: a symbol may be a word or a whole line"),
        (["@read\nACGT\n+\nIIII\n"], ", line 1: this is FASTQ"),
        ([gzip.compress(b"ab\nba\n")[:-6]], " is a damaged gzip file"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(read, contents, message):
    with pytest.raises(InputError) as error:
        read(*contents)
    assert f"a.txt{message}" in str(error.value)


def test_a_huge_stated_size_allocates_nothing(read):
    huge = 10**10
    tracemalloc.start()
    try:
        assert symbols(read(f"2 {huge}\n1\n{huge - 1}\n1\n0\n")) == ([huge - 1], [0])
        for content in (f"2 4\n{huge}\n0\n1\n0", f"{huge} 4\n1\n0\n", f"2 4\n{huge} AC\n1 A"):
            with pytest.raises(InputError, match=str(huge)):
                read(content)
        # The buffer for the file is reserved but never touched.
        assert tracemalloc.get_traced_memory()[1] < huge // 100
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_refuses_input_over_the_size_limit(read, monkeypatch, pack):
    monkeypatch.setattr("rflcs.formats.loading.MAX_BYTES", 1024)
    assert len(read(pack(b"b\n" + b"a" * 1022)).y) == 1022
    with pytest.raises(InputError, match="larger than the limit of 1 kB"):
        read(pack(b"b\n" + b"a" * 1023))


def test_an_unknown_format_names_the_nearest(read):
    with pytest.raises(InputError, match="did you mean 'fasta'"):
        read("a\nb\n", format="fast")
