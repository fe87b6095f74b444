"""Forks, signals, threads, exits and many open files."""

import gc
import gzip
import io
import os
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import MIB, every_kind, packed, run_script, skip, table

import pargz


def test_a_forked_child_works_and_leaves_its_parents_files_alone(tmp_path):
    script = """
        import io, os, sys, threading, pargz
        from support import MIB, table
        data = table(8 * MIB)
        writers = [pargz.open("a.gz", "wb", 1), pargz.open(open("b.gz", "wb"), "wb", 1)]
        reader = pargz.open(io.BytesIO(pargz.compress(data, 1)))
        reader.read(5 * MIB)
        def keep_busy():
            while True:
                pargz.compress(data, 1)
        threading.Thread(target=keep_busy, daemon=True).start()
        for _ in range(5):
            for writer in writers:
                writer.write(data)
            if os.fork() == 0:
                for call in [reader.read, writers[0].tell, lambda: writers[1].write(b"child")]:
                    try:
                        call()
                    except OSError as error:
                        print("fork" in str(error))
                writers[0].close()
                sys.exit(pargz.decompress(pargz.compress(data, 1)) != data)
            assert os.wait()[1] == 0
        assert reader.read() == data[5 * MIB :]
    """
    assert run_script(script, tmp_path) == "True\n" * 15
    for name in ["a.gz", "b.gz"]:
        assert gzip.decompress((tmp_path / name).read_bytes()) == table(8 * MIB) * 5


#: Each would take hours, so only the signal can end it in time. The alarm raises as Ctrl-C does.
ENDLESS = {
    "compress": "pargz.compress(mmap.mmap(-1, 1 << 36, mmap.MAP_PRIVATE, mmap.PROT_READ), 12)",
    "write": "pargz.open(os.devnull, 'wb').seek(1 << 50)",
    "read": "pargz.open(Endless()).read()",
    "line": "pargz.open(Endless()).readline()",
    "seek": "pargz.open(Endless()).seek(1 << 50)",
}


@pytest.mark.parametrize("call", ENDLESS)
def test_a_signal_ends_a_long_call(call, tmp_path):
    script = f"""
        import gzip, mmap, os, signal, pargz
        class Endless:
            member = gzip.compress(bytes(1 << 20))
            def read(self, size):
                return self.member
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        try:
            {ENDLESS[call]}
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert run_script(script, tmp_path) == "interrupted\n"


@pytest.mark.parametrize("level", [1, 9, 10])
def test_an_interrupted_writer_keeps_what_it_has_taken(level, tmp_path):
    script = f"""
        import gzip, signal, pargz
        from support import MIB, table
        data = table(MIB) * 400
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        with pargz.open("a.gz", "wb", {level}) as file:
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                file.write(data)
            except KeyboardInterrupt:
                taken = file.tell()
            file.write(b"end")
        print(gzip.open("a.gz").read() == data[:taken] + b"end")
    """
    assert run_script(script, tmp_path) == "True\n"


def test_threads_that_share_a_writer_keep_each_write_whole():
    records = [bytes([65 + number % 26]) * [9, 3 * MIB][number % 50 == 0] + b"\n" for number in range(400)]
    with pargz.open(output := io.BytesIO(), "wb", 1) as file, ThreadPoolExecutor(4) as threads:
        list(threads.map(file.write, records))
    assert sorted(gzip.decompress(output.getvalue()).splitlines(keepends=True)) == sorted(records)


@every_kind
def test_threads_that_share_a_reader_get_each_line_once(kind):
    data = table(6 * MIB)
    with pargz.open(io.BytesIO(packed(kind, data))) as file, ThreadPoolExecutor(4) as threads:
        lines = [line for part in threads.map(list, [file] * 4) for line in part]
    assert sorted(lines) == sorted(data.splitlines(keepends=True))


def test_a_writer_that_is_never_closed_is_finished(tmp_path):
    script = """
        import atexit, ctypes, gc, io
        atexit.register(lambda: late.write(b"text"))
        import pargz
        pargz.open("dropped.gz", "wb").write(b"text")
        cycle = [pargz.open("cycle.gz", "wt")]
        cycle.append(cycle)
        cycle[0].write("text")
        del cycle
        gc.collect()
        print(*(pargz.open(name, "rt").read() for name in ["dropped.gz", "cycle.gz"]))

        late = pargz.open("late.gz", "wb")
        wrapped = io.TextIOWrapper(pargz.open("wrapped.gz", "wb"))
        wrapped.write("text")
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(leaked := pargz.open("leaked.gz", "wt")))
        leaked.write("text")
    """
    assert run_script(script, tmp_path) == "text text\n"
    for name in ["late.gz", "wrapped.gz", "leaked.gz"]:
        assert gzip.decompress((tmp_path / name).read_bytes()) == b"text"


def test_exit_ends_a_daemon_that_is_writing_and_its_file_is_whole(tmp_path):
    script = """
        import threading, pargz
        from support import MIB, table
        started = threading.Event()
        def write_for_ever(file):
            while True:
                file.write(table(MIB))
                started.set()
        threading.Thread(target=write_for_ever, args=[pargz.open("a.gz", "wb", 1)], daemon=True).start()
        started.wait()
    """
    run_script(script, tmp_path)
    content = gzip.decompress((tmp_path / "a.gz").read_bytes())
    assert content and content == table(MIB) * (len(content) // len(table(MIB)))


@pytest.mark.parametrize("kind", ["ours", "ordinary", "writers"])
def test_two_hundred_files_share_their_threads_and_hold_little(kind, tmp_path):
    if not os.path.exists("/proc/self/status"):
        skip("it needs /proc")
    (tmp_path / "a.gz").write_bytes(packed(kind.replace("writers", "ours"), table(4 * MIB) * 8))
    script = f"""
        import os, pargz
        from support import MIB, table
        def status(field):
            return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field))
        data, before, files = table(6 * MIB), status("VmRSS"), []
        for _ in range(200):
            if {kind == "writers"}:
                files.append(pargz.open(os.devnull, "wb", 1, threads=2))
                files[-1].write(data)
            else:
                files.append(pargz.open("a.gz", threads=2))
                files[-1].read(6 * MIB - 999)
                files[-1].read(MIB // 2)
        print(status("Threads"), (status("VmRSS") - before) // 200)
    """
    threads, kib_each = map(int, run_script(script, tmp_path).split())
    assert threads <= os.cpu_count() + 1
    assert kib_each < 2500


def test_a_forked_child_closes_its_parents_text_file_quietly(tmp_path):
    script = """
        import os, sys, pargz
        with pargz.open("a.gz", "wt") as file:
            file.write("text")
            if os.fork() == 0:
                sys.exit()
            assert os.wait()[1] == 0
    """
    run_script(script, tmp_path)
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == b"text"


def test_a_stream_that_is_given_up_does_not_wait_for_its_blocks(tmp_path):
    if not os.path.exists("/proc/self/task") or len(os.sched_getaffinity(0)) < 2:
        skip("it needs /proc and two cores")
    script = """
        import glob, os, time, pargz
        from support import MIB, table
        def is_worker_busy(task):
            return "pargz-worker" in open(f"{task}/comm").read() and ") R " in open(f"{task}/stat").read()
        writer = pargz._native.Writer(len, (12, b"", 0), (None, "threads", None))
        writer.write(table(MIB) * 9)
        del writer
        time.sleep(0.02)  # A worker that has just finished is asleep by then, and a block takes seconds.
        print(any(map(is_worker_busy, glob.glob("/proc/self/task/*"))), flush=True)
        os._exit(0)
    """
    assert run_script(script, tmp_path) == "True\n"


def test_exit_does_not_wait_for_a_file_that_a_daemon_is_reading(tmp_path):
    script = """
        import os, sys, threading, time, pargz
        class Closer:
            def __del__(self):
                self.file.close()
        sys.closer = Closer()
        reading, _ = os.pipe()
        file = sys.closer.file = pargz.open(open(reading, "rb", 0))
        threading.Thread(target=file.read, daemon=True).start()
        while not any(frame.f_code.co_name == "read_at" for frame in sys._current_frames().values()):
            time.sleep(0.01)
    """
    run_script(script, tmp_path)


def test_a_destructor_can_use_it_while_python_shuts_down(tmp_path):
    script = """
        import io, os, pargz
        class Last:
            def __del__(self, pargz=pargz, BytesIO=io.BytesIO, write=os.write):
                packed = pargz.compress(b"text" * 99_999)
                pargz.make_index(BytesIO(packed), BytesIO())
                pargz.open("a.gz", "wb").write(pargz.open(BytesIO(packed)).read()[:4])
                try:
                    pargz.decompress(b"plain text")
                except pargz.BadGzipFile:
                    write(1, b"done")
        last = Last()
    """
    assert run_script(script, tmp_path) == "done"
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == b"text"


@pytest.mark.parametrize("cycle", ["reader", "lines", "closed writer"])
def test_a_cycle_through_a_file_is_collected(cycle):
    owner = type("Owner", (io.BytesIO,), {})()
    owner.file = pargz.open(owner, "wb" if cycle == "closed writer" else "rb")
    if cycle == "lines":
        owner.lines = iter(owner.file)
    if cycle == "closed writer":
        owner.file.close()
    references = weakref.WeakSet([owner])
    del owner
    gc.collect()
    assert not references


def peak_of(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_buffer_is_not_copied_whole_since_no_signal_ends_a_copy():
    content = table(MIB) * 24
    file, into = pargz.open(io.BytesIO(packed("ours", content))), bytearray(len(content) + 9)
    count, peak = peak_of(lambda: file.readinto(into))
    assert into[:count] == content and peak < 12 * MIB
    padded = bytearray(gzip.compress(b"text") + bytes(24 * MIB))
    text, peak = peak_of(lambda: pargz.decompress(padded))
    assert text == b"text" and peak < 12 * MIB


@pytest.mark.parametrize(
    "call", ["compress(data, 1)", "decompress(packed)", "make_index(io.BytesIO(packed), io.BytesIO())"]
)
def test_a_signal_is_heeded_while_slow_blocks_fill_the_pool(call, tmp_path):
    if not os.path.exists("/proc/self/task") or len(os.sched_getaffinity(0)) < 2:
        skip("it needs /proc and two cores")
    script = f"""
        import glob, io, os, signal
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
        import pargz
        from support import MIB, table
        data = table(MIB) * 9
        packed = pargz.compress(data, 1) * 20
        for _ in range(2):
            pargz._native.Writer(len, (12, b"", 0), (None, "threads", None)).write(data)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.5)
            while True:
                pargz.{call}
        except KeyboardInterrupt:
            # Each of these threads lives until the blocks of its writer are done.
            names = [open(name).read() for name in glob.glob("/proc/self/task/*/comm")]
            print(names.count("encoder-drop\\n") >= 2, flush=True)
        os._exit(0)
    """
    assert run_script(script, tmp_path) == "True\n"
