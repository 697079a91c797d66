"""A bundle of the real wheels from pip's index, checked against what each says that it needs."""

import email
import io
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from refprice_xl.hosts.bundle.build import build

from ..stand_ins.wine import loosely_packed, require_wine

WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "platform_machine": "AMD64"}
WINDOWS |= {"python_version": "3.12", "python_full_version": "3.12.0", "extra": ""}


@pytest.mark.slow
def test_an_old_numpy_and_pandas_get_libraries_that_fit_them(tmp_path):
    # The tests under Wine are those that may use the index.
    require_wine()
    with zipfile.ZipFile(python := tmp_path / "python.zip", "w") as archive:
        for name in ("python.exe", "python312._pth", "LICENSE.txt"):
            archive.writestr(name, b"MZ PE\0\0\x64\x86")
    (constraint := tmp_path / "constraints.txt").write_text("numpy==1.26.4\npandas==2.2.3\n")
    with loosely_packed:
        bundle = zipfile.ZipFile(io.BytesIO(build(python, constraint)))
    names = [name for name in bundle.namelist() if name.count("/") == 4 and name.endswith(".dist-info/METADATA")]
    abouts = [email.message_from_string(bundle.read(name).decode()) for name in names]
    versions = {canonicalize_name(about["Name"]): about["Version"] for about in abouts}
    assert (versions["numpy"], versions["pandas"]) == ("1.26.4", "2.2.3")
    assert {"scipy", "pywin32", "distlib", "uv", "distributed"} & set(versions) == {"scipy", "pywin32", "distlib"}
    for need in (Requirement(line) for about in abouts for line in about.get_all("Requires-Dist", [])):
        if not need.marker or need.marker.evaluate(WINDOWS):
            assert versions[canonicalize_name(need.name)] in need.specifier, need
