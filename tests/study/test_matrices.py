"""Network files, as spreadsheets and other simulators write them."""

from pathlib import Path

import pytest

from escg_core import Network, read_network
from escg_core.errors import InputError

NETWORK = Network.from_matrix([[0, 0.5, 0], [0, 0, 1], [0.25, 0, 0]])
PLAIN = "0,0.5,0\n0,0,1\n0.25,0,0\n"
ABLATED = PLAIN.replace("0.5", "0")


def read(text, encoding="utf-8", **options):
    Path("my network.csv").write_bytes(text.encode(encoding))
    return read_network("my network.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.strip(),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace("\n", ",,,\n") + ",,,,,\n",
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        '"0","0,5","0"\n"0","0","1"\n"0,25","0","0"',
        "Rates, as measured in 2024\n\n" + PLAIN,
        "Rates, März\n" + PLAIN.replace(",", ";").replace(".", ","),
        "S0,S1,S2\n" + PLAIN,
        "0,1,2\n" + PLAIN,
        ",0,1,2\n0,0,0.5,0\n1,0,0,1\n2,0.25,0,0",
        "beats,a,b,c\na,0,0.5,0\nb,0,0,1\nc,0.25,0,0",
        PLAIN.replace("0.5", "50%").replace("0.25", "2.5E-1"),
        f"{PLAIN}\n{PLAIN}",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_layouts(text, encoding):
    assert read(text, encoding) == NETWORK


def test_one_of_two_matrices():
    assert read(f"{PLAIN}\n{ABLATED}", matrix=2) == NETWORK.ablate((0, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{PLAIN}\n{ABLATED}", "holds 2 different matrices; say which"),
        (PLAIN.replace("0,0,1", "1,0,1"), "0 and 1 beat each other"),
        (PLAIN.replace("0,0,1", "0,0"), "line 2: 2 values in a matrix of 3 rows"),
        (PLAIN.replace("0,0,1", "0,,1"), "line 2: expected a number, not an empty cell"),
        (PLAIN.replace("0.5", "5"), "rate of 0->1 must be between 0 and 1"),
        (",b,a,c\na,0.5,0,0\nb,0,0,1\nc,0,0.25,0", "in different orders"),
        ("a,b\nc,d", "no matrix"),
        ("PK\3\4", "spreadsheet"),
        ("\n".join([",".join("0" * 16)] * 16), "between 2 and 15"),
        ("0," * (1 << 20), "limit of 1 MB"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=f"my network.csv.*{message}"):
        read(text)
