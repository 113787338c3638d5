"""Starting inputs for the fuzzers of binary formats."""
from __future__ import annotations

import gzip
import struct
import subprocess
import tempfile
from pathlib import Path

LIBREOFFICE = Path(__file__).parents[1] / "service/files/libreoffice.xlsx"
WORKBOOK_FILES = {
    "_rels/.rels": '<a><Relationship Type="/officeDocument" Target="/w"/></a>',
    "_rels/w.rels": '<a><Relationship Id="1" Type="/worksheet" Target="a"/><Relationship Type="/styles" Target="y"/>'
                    '<Relationship Id="2" Type="/worksheet" Target="b"/>'
                    '<Relationship Type="/sharedStrings" Target="s"/></a>',
    "w": '<a><workbookPr date1904="1"/><sheet name="A" r:id="1"/><sheet name="B" state="hidden" r:id="2"/></a>',
    "y": '<a><numFmts><numFmt numFmtId="164" formatCode="[Red][h]:mm\\ &quot;d&quot;"/></numFmts>'
         '<cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></a>',
    "s": "<a><si><t>When</t></si><si><r><t>\"x</t></r><rPh><t>y</t></rPh></si></a>",
    "a": '<sheetData><row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c></row>'
         + "".join(f'<row><c r="B" s="1"><v>45000.{i}</v></c><c><f>1</f><v>{i % 2}</v></c></row>' for i in range(4))
         + "</sheetData>",
    "b": '<a><row><c s="2"><v>0.5</v></c><c t="inlineStr"><t>7</t></c>'
         '<c t="e"><v>#N/A</v></c><c r="XFD"><v>1</v></c></row></a>',
}


def sounds() -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"sound.{kind}") for kind in ("wav", "aiff", "flac", "ogg", "mp3")]
        for file in files:
            subprocess.run(["sox", "-R", "-n", "-r", "8000", "-b", "16", "-V1", file, "synth", "0.01", "sine", "440"],
                           check=True)
        files += [Path(folder, "tagged.mp3"), Path(folder, "flac.oga")]
        subprocess.run(["lame", "--silent", "-b", "32", "--add-id3v2", "--tt", "a", files[0], files[-2]], check=True)
        subprocess.run(["flac", "--silent", "--ogg", "--no-padding", "--serial-number=1", files[0], "-o", files[-1]],
                       check=True)
        return [file.read_bytes() * copies for file in files for copies in (1, 2)]


def npy(descr: str, is_fortran: bool, shape: str) -> bytes:
    header = f"{{'descr': '{descr}', 'fortran_order': {is_fortran}, 'shape': {shape}, }}\n".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + bytes(range(48))


def binary_seeds() -> dict[str, list[bytes]]:
    packed = gzip.compress(b"1\n0\n-1\n0\n" * 9, mtime=0)
    return {
        "audio": sounds(),
        "gzip": [packed, packed * 2 + bytes(9), gzip.compress(bytes(300000), mtime=0), b"[1,2]"],
        "npy": [npy("<f8", False, "(6,)"), npy(">f2", True, "(2, 12)"), npy("|u1", False, "(16L, 3, 1)"),
                npy("<c8", True, "(3, 2)"), npy(">i8", False, "(3, 2)")],
        "workbook": ["".join(f"{path}\0{text}\0" for path, text in WORKBOOK_FILES.items()).encode(),
                     LIBREOFFICE.read_bytes()],
    }
