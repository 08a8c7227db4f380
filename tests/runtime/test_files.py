import errno
import os
import stat
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from processes import COMMAND, linux, shell

from khopflint.runtime.files import check_writable, replacing

pytestmark = linux


def write(path, content=b"new\n"):
    check_writable(Path(path))
    with replacing(Path(path)) as stream:
        stream.write(content)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old\n")
    return tmp_path / "old"


def test_the_command_adds_to_a_log_on_standard_error(tmp_path, command):
    shell("echo x > log; khopflint cumulant -k 3 -n 2 -o /dev/stderr 2>> log", cwd=tmp_path)
    assert (tmp_path / "log").read_text() == "x\n" + command("cumulant -k 3 -n 2")[1]


@pytest.mark.parametrize(
    "name", ["/dev/fd/{}", "/proc/self/fd/{}", "/proc/thread-self/fd/{}", "/dev/../dev//fd/{}"]
)
@pytest.mark.parametrize("linked", [False, True])
def test_a_descriptor_is_written_where_it_stands(tmp_path, name, linked):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        (tmp_path / "link").symlink_to(name.format(log.fileno()))
        log.write(b"before\n")
        write(tmp_path / "link" if linked else name.format(log.fileno()))
        log.write(b"after\n")
    assert (tmp_path / "log").read_bytes() == b"before\nnew\nafter\n"


def test_a_descriptor_of_another_process_is_added_to(old):
    with old.open("ab") as log, subprocess.Popen("cat", stdin=subprocess.PIPE, stdout=log) as cat:
        write(f"/proc/{cat.pid}/fd/1")
        cat.communicate(b"after\n")
    assert old.read_bytes() == b"old\nnew\nafter\n"


def test_a_descriptor_must_be_open_for_writing(old):
    with old.open("rb") as stream:
        name = f"/dev/fd/{stream.fileno()}"
        with pytest.raises(OSError, match="Bad file descriptor"):
            check_writable(Path(name))
    with pytest.raises(OSError, match="Bad file descriptor"):
        check_writable(Path(name))


def test_a_named_pipe_is_opened_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor(1) as reader:
        content = reader.submit((tmp_path / "pipe").read_bytes)
        write(tmp_path / "pipe")
    assert content.result() == b"new\n"


@pytest.mark.parametrize("permissions", [0o600, 0o640, 0o666])
def test_the_temporary_copy_is_never_more_open_than_the_file(old, permissions, monkeypatch):
    old.chmod(permissions)
    first, fchown = [], os.fchown
    monkeypatch.setattr(
        os, "fchown", lambda fd, *ids: (first.append(os.stat(fd)), fchown(fd, *ids))
    )
    with replacing(old):
        assert [mode(path) for path in old.parent.iterdir()] == [permissions] * 2
    assert (stat.S_IMODE(first[0].st_mode), mode(old)) == (0o600, permissions)


def test_a_new_file_follows_the_umask(old):
    write(old.with_name("new"))
    assert mode(old.with_name("new")) == mode(old)


def test_an_access_list_stays(old):
    # Version 2, and then (kind, permissions, id) of the owner, user 7, the group, the mask, others.
    rows = [(1, 6, -1), (2, 6, 7), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *row) for row in rows)
    try:
        os.setxattr(old, "system.posix_acl_access", access)
    except OSError:
        pytest.skip("this file system has no access lists")
    write(old)
    assert os.getxattr(old, "system.posix_acl_access") == access


def test_the_owner_stays_and_another_group_gains_nothing(old, monkeypatch):
    if os.geteuid():
        pytest.skip("only root gives files away")
    os.chown(old, 7, 8)
    old.chmod(0o664)
    write(old)
    assert (old.stat().st_uid, old.stat().st_gid, mode(old)) == (7, 8, 0o664)
    monkeypatch.setattr(os, "fchown", lambda *_: None)
    write(old)
    assert (old.stat().st_gid, mode(old)) == (os.getegid(), 0o644)


def test_a_failure_leaves_the_old_file_and_nothing_else(old):
    with pytest.raises(TypeError):
        write(old, "not bytes")
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old\n"]


@pytest.mark.parametrize(
    ("name", "number"),
    [
        (".", errno.EISDIR),
        ("missing/file", errno.ENOENT),
        ("old/file", errno.ENOTDIR),
        ("loop", errno.ELOOP),
        ("x" * 300, errno.ENAMETOOLONG),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_path_is_found_before_the_work(old, name, number):
    old.with_name("loop").symlink_to("loop")
    with pytest.raises(OSError, match=os.strerror(number)):
        check_writable(old.parent / name)


def test_the_file_of_another_user_in_a_shared_folder_is_found_before_the_work(old, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: old.stat().st_uid + 1)
    check_writable(old)
    old.parent.chmod(0o1777)
    with pytest.raises(PermissionError, match="only its owner"):
        check_writable(old)


def test_a_mounted_file_is_found_before_the_work(old):
    """As `docker run -v FILE:FILE` makes one."""
    old.with_name("a file").touch()
    mounted = ["unshare", "-rm", "sh", "-c", 'mount --bind old "a file" && exec "$@"', "sh"]
    if shell("unshare -rm mount --bind old old", cwd=old.parent).returncode:
        pytest.skip("this process may not mount")
    job = [*COMMAND, "cumulant", "-k", "3", "-n", "2", "-o", "a file"]
    done = subprocess.run([*mounted, *job], cwd=old.parent, capture_output=True, text=True)
    assert (done.returncode, old.read_bytes()) == (2, b"old\n")
    assert "mounted on its own" in done.stderr
