"""Other colour spaces and depths, damaged metadata, unsupported formats, and too little memory."""

import io
import struct
import subprocess
import sys
import threading
import tracemalloc
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor, wait

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import denoise_core as dc
from denoise_core._base import cgroups
from denoise_core._fast import pool
from denoise_files import memory

from formats import assert_reads_as, chunk, heif, png, tiff, with_chunks, with_segment
from pictures import random_picture, saved

COLOUR = random_picture((48, 64, 3))
FLAT = np.full((64, 64, 3), (200, 80, 60), np.uint8)


def with_code_points(format, values, primaries, curve):
    if format == "PNG":
        return with_chunks(imagecodecs.png_encode(values), chunk(b"cICP", bytes([primaries, curve, 0, 1])))
    if format == "HEIF":
        points = {"color_primaries": primaries, "transfer_characteristics": curve, "matrix_coefficients": 6}
        mode = "RGB" if values.dtype == np.uint8 else "RGB;16"
        return heif(values, mode, chroma=444, save_nclx_profile=True, full_range_flag=1, **points)
    data = (
        saved(values, "AVIF", quality=100, subsampling="4:4:4")
        if values.dtype == np.uint8
        else bytes(imagecodecs.avif_encode(values >> 6, 100, bitspersample=10))
    )
    start = data.index(b"colrnclx") + 8
    return data[:start] + struct.pack(">HH", primaries, curve) + data[start + 4 :]


@pytest.mark.parametrize("format", ["HEIF", "AVIF", "PNG"])
def test_display_p3_is_converted(format):
    picture = dc.read_image(with_code_points(format, FLAT, 12, 13))
    assert picture.pixels[9, 9].tolist() == pytest.approx([216, 69, 50], abs=1) and "P3" in picture.notes[0]
    plain = dc.read_image(with_code_points(format, FLAT, 1, 13))
    assert plain.pixels[9, 9].tolist() == pytest.approx([200, 80, 60], abs=1) and plain.notes == []
    assert "colours may be off" in dc.read_image(with_code_points(format, FLAT, 10, 13)).notes[0]


@pytest.mark.parametrize("format", ["HEIF", "AVIF", "PNG"])
@pytest.mark.parametrize(("curve", "grey_card", "paper"), [(16, 0.38, 0.58), (18, 0.38, 0.75)])
def test_hdr_is_converted(format, curve, grey_card, paper):
    signal = np.kron([[0, grey_card, paper, 1]], np.ones((64, 16)))
    picture = dc.read_image(
        with_code_points(format, np.dstack([dc.convert(signal, np.uint16)] * 3), 9, curve)
    )
    black, grey, white, brightest = dc.convert(dc.to_gray(picture.pixels), np.uint8)[9, 8::16]
    assert (
        (black, brightest) == (0, 255) and abs(int(grey) - 100) <= 2 and 244 <= white < 255
    )  # 26 of 203 cd/m²
    assert "HDR" in " ".join(picture.notes)


def test_white_is_white_at_every_depth():
    steps = np.kron([[0, 1]], np.ones((64, 32))).astype(np.uint16)
    for data in (
        heif(steps * 65535, "I;16"),
        imagecodecs.avif_encode(steps * 1023, 100, bitspersample=10),
        imagecodecs.avif_encode(np.dstack([steps] * 3) * 4095, 100, bitspersample=12),
        imagecodecs.jpeg8_encode(steps * 4095, 100, bitspersample=12),
        imagecodecs.jpeg8_encode(steps * 16383, lossless=True, bitspersample=14),
        imagecodecs.jpeg2k_encode(steps * 4095, bitspersample=12),
        imagecodecs.jpegxl_encode(steps * 4095, lossless=True, bitspersample=12),
    ):
        assert assert_reads_as(data, steps * 65535, "-bit values expanded").format != "JPEG"


@pytest.mark.parametrize("shape", [(48, 64), (48, 64, 3), (17, 900, 3), (40, 40, 4), (21, 30, 2)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_jpeg_xl(shape, dtype):
    values = random_picture(shape, dtype)
    for boxed in (False, True):
        picture = dc.read_image(
            imagecodecs.jpegxl_encode(values, lossless=True, effort=2, usecontainer=boxed)
        )
        read = picture.pixels if picture.alpha is None else np.dstack([picture.pixels, picture.alpha])
        np.testing.assert_array_equal(read, values, strict=True)
        assert picture.format == "PNG" and "colour space" not in " ".join(picture.notes)


def test_signed_jpeg_2000_is_mapped():
    values = np.array([[-300, 0, 1200]], np.int16)
    picture = assert_reads_as(imagecodecs.jpeg2k_encode(values), np.array([[0, 13107, 65535]], np.uint16))
    assert (tifffile.imread(io.BytesIO(dc.encode_image(picture, picture.format))) == values).all()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("photometric", ["cielab", "icclab"])
def test_lab(dtype, photometric):
    to_lab = ImageCms.buildTransform(
        ImageCms.createProfile("sRGB"), ImageCms.createProfile("LAB"), "RGB", "LAB"
    )
    lab = np.dstack([np.asarray(band) for band in to_lab.apply(Image.fromarray(FLAT)).split()]).astype(int)
    lab[..., 1:] -= 128 * (photometric == "cielab")
    lab = lab if dtype == np.uint8 else lab * [257, 256, 256]
    picture = dc.read_image(tiff(lab.astype(dtype), photometric=photometric))
    assert dc.convert(picture.pixels, np.uint8)[0, 0].tolist() == pytest.approx([200, 80, 60], abs=2)


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_fax(compression):
    dots = COLOUR[..., 0] > 128
    assert_reads_as(
        saved(Image.fromarray(dots), "TIFF", compression=compression), dots.astype(np.uint8) * 255
    )


def bmp(bits, masks, words, compression=3):
    header = struct.pack("<IiiHHIIiiII4I", 56, len(words), 1, 1, bits, compression, 0, 0, 0, 0, 0, *masks)
    return b"BM" + struct.pack("<III", 0, 0, 70) + header + np.array(words, f"<u{bits // 8}").tobytes()


def test_bmp_with_any_share_of_bits():
    four = bmp(16, (0xF00, 0xF0, 0xF, 0xF000), [0xF123, 0x8F00])
    assert assert_reads_as(four, np.array([[[17, 34, 51], [255, 0, 0]]], np.uint8)).alpha.tolist() == [
        [255, 136]
    ]
    ten = bmp(32, (0x3FF << 20, 0x3FF << 10, 0x3FF, 0), [0x3FF << 20 | 341])
    assert_reads_as(ten, np.array([[[65535, 0, 21845]]], np.uint16))


@pytest.mark.parametrize(
    ("damage", "note"),
    [
        (chunk(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(b" " * 3_000_000)), "too long"),
        (chunk(b"zTXt", b"Comment\0\0not packed at all"), "damaged"),
        (chunk(b"iCCP", b"p\0\0" + zlib.compress(b"profile"), checksum=1), "profile with a wrong checksum"),
        (chunk(b"iCCP", b"p\0\0broken"), "profile that is damaged"),
        (chunk(b"tEXt", b"Author\0Ada", checksum=1), "checksum"),
        (chunk(b"pHYs", b"\1"), "resolution"),
        (chunk(b"eXIf", b"not exif"), "EXIF"),
    ],
    ids=range(7),
)
def test_a_png_with_bad_metadata_opens(damage, note):
    data = saved(COLOUR)
    assert_reads_as(with_chunks(data, damage), COLOUR, note)
    assert_reads_as(data[:-12] + damage + data[-12:], COLOUR, note)


def test_unpacked_text_is_bounded():
    bombs = [chunk(b"zTXt", b"Comment\0\0" + zlib.compress(bytes(size))) for size in (10**6, 3 * 10**7)]
    data = with_chunks(saved(COLOUR), *bombs * 100)
    tracemalloc.start()
    assert_reads_as(data, COLOUR, "too long")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 2**20


def test_a_png_without_its_end_opens_but_not_with_damaged_pixels():
    data = saved(COLOUR)
    assert_reads_as(data[:-12], COLOUR, "end is missing")
    for damaged in (data[:500] + b"?" + data[501:], png(4, 4, 8, 0, [b"1234"])):
        with pytest.raises(ValueError, match="damaged"):
            dc.read_image(damaged)


@pytest.mark.parametrize("exif", [b"not exif", b"II*\0\xff\xff\xff\x7f", b"MM\0*\0\0\0\x08\xff\xff\1", b""])
@pytest.mark.parametrize("format", ["JPEG", "WEBP"])
def test_unreadable_exif_is_skipped(format, exif):
    data = saved(COLOUR, format)
    exif = b"Exif\0\0" + exif
    damaged = with_segment(data, 0xE1, exif) if format == "JPEG" else saved(COLOUR, format, exif=exif + b"?")
    assert_reads_as(damaged, np.asarray(Image.open(io.BytesIO(data))), "damaged EXIF")


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 2}], ids=str)
def test_a_jpeg_opens_without_its_end_marker_only_if_no_pixel_is_missing(options):
    data = saved(COLOUR[:16, :48], "JPEG", **options)
    whole = np.asarray(Image.open(io.BytesIO(data)))
    for length in (-1, -2):
        assert_reads_as(data[:length], whole, "end marker")
    with pytest.raises(ValueError, match="cut short"):
        dc.read_image(data[:-30] + bytes(4096))
    for length in range(2, len(data) - 4):
        with pytest.raises(ValueError, match="cut short"):
            dc.read_image(data[:length])


def test_a_stack_that_breaks_off_says_so():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for _ in range(3):
            writer.write(COLOUR, metadata=None)
    last = tifffile.TiffFile(io.BytesIO(file.getvalue())).pages[2].offset
    picture = assert_reads_as(file.getvalue()[:last], COLOUR, "breaks off")
    assert "breaks off" in dc.losses(list(dc.every_plane(picture)), "TIFF")[0]


def raw_below_a_preview():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(COLOUR[::4, ::4], subfiletype=1, subifds=1)
        writer.write(COLOUR[..., 0], photometric="cfa")
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (raw_below_a_preview(), "camera raw.*darktable"),
        (tiff(COLOUR, extratags=[(50706, "B", 4, (1, 4, 0, 0), True)]), "camera raw"),
        (b"II*\0\x10\0\0\0CR\2\0", "camera raw"),
        (b"\0\0\0\x18ftypcrx ", "camera raw"),
        (b"FUJIFILMCCD-RAW 0201", "camera raw"),
        (bytes(128) + b"DICM", "DICOM.*not supported"),
        (b"SIMPLE  =  T", "FITS.*not supported"),
        (saved(COLOUR, "TGA"), "TGA.*not supported"),
        (saved(COLOUR, "PCX"), "PCX.*not supported"),
        (b"8BPS\0\1", "Photoshop.*not supported"),
        (b"<?xml version='1.0'?>\n<svg/>", "SVG.*not supported"),
        (bmp(32, (0, 0, 0, 0), [0], compression=4), "BMP with a JPEG inside is not supported"),
        (b"\xff\xd8\xff\xf7\0\2", "JPEG-LS is not supported"),
    ],
    ids=range(13),
)
def test_what_is_not_supported_is_refused_by_name(data, message):
    with pytest.raises(dc.ImageFileError, match=message):
        dc.read_image(data)


def test_any_damage_gives_a_picture_that_can_be_saved_or_a_message():
    rng = np.random.default_rng(0)
    exif = Image.Exif()
    exif.update({271: "Maker", 274: 6, 282: 300, 283: 300})
    exif.get_ifd(34665)[36867] = "2020:01:02 03:04:05"
    files = [saved(COLOUR[:8, :8], format, exif=exif.tobytes()) for format in ("JPEG", "TIFF", "WEBP", "BMP")]
    files.append(tiff(COLOUR[:2, :8, :].astype(np.int16), imagej=True, metadata={"axes": "ZYX"}))
    opened = 0
    for data in files * 120:
        damaged = bytearray(data)
        damaged[rng.integers(min(len(data), 260))] = rng.integers(256)
        try:
            picture = dc.read_image(damaged)
        except dc.ImageFileError:
            continue
        opened += 1
        if picture.pixels.size < 10**5:
            assert dc.read_image(dc.encode_image(picture, "TIFF")).pixels.shape == picture.pixels.shape
            assert dc.read_image(dc.encode_image(picture, "PNG")).pixels.shape == picture.pixels.shape
    assert 200 < opened < 600


def test_reading_in_threads_leaves_warnings_alone():
    data = saved(COLOUR, "BMP")
    dc.read_image(data)
    before = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(dc.read_image, [data] * 400))
    assert warnings.filters == before


def test_a_photo_with_a_profile_is_held_about_once():
    data = saved(np.tile(FLAT, (60, 60, 1)), "JPEG", icc_profile=bytes(imagecodecs.cms_profile("adobergb")))
    tracemalloc.start()
    picture = dc.read_image(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "profile" in picture.notes[0] and peak < 1.3 * picture.pixels.nbytes


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/app/worker", "app", ("memory.max", "memory.current", "inactive_file")),
        (
            "4:memory:/outside\n0::/",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_what_a_container_cannot_hold_is_refused_unread(tmp_path, monkeypatch, membership, folder, names):
    megabyte, group = 2**20, tmp_path / "sys/fs/cgroup" / folder
    (group / "worker").mkdir(parents=True)
    (group / "worker/memory.max").write_text("max\n")
    (group / names[0]).write_text(f"{700 * megabyte}\n")
    (group / names[1]).write_text(f"{650 * megabyte}\n")
    (group / "memory.stat").write_text(f"anon 1\n{names[2]} {100 * megabyte}\n")
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(membership)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    assert (dc.memory_limit(), dc.memory_at_hand()) == (700 * megabyte, 150 * megabyte)
    with pytest.raises(dc.ImageFileError, match=r"8000×6000 pixels needs about \d+ MB of memory") as refusal:
        dc.read_image(png(8000, 6000, 8, 2, []))  # decoding would have said "cut short"
    assert isinstance(refusal.value, MemoryError)
    assert_reads_as(saved(COLOUR), COLOUR)


def test_work_that_fits_only_alone_waits_its_turn(monkeypatch):
    monkeypatch.setattr(memory, "memory_at_hand", lambda: 500 * 2**20)

    def work(megabytes):
        with memory.room_for(megabytes * 2**20, "Work"):
            return sum(each.is_granted for each in memory._promises)

    with ThreadPoolExecutor(2) as pool:
        with memory.room_for(300 * 2**20, "Work"):
            assert pool.submit(work, 100).result() == 2
            large = pool.submit(work, 300)
            assert not wait([large], 1).done
        assert large.result() == 1


def test_memory_that_long_work_was_promised_is_not_given_twice(monkeypatch):
    monkeypatch.setattr(memory, "memory_at_hand", lambda: 500 * 2**20)
    with memory.room_for(300 * 2**20, "A job", is_lasting=True) as promise:
        with pytest.raises(MemoryError, match="Saving needs about 200 MB of memory, and only 168 MB"):
            dc.require_memory(200 * 2**20, "Saving")
        promise.size = 100 * 2**20
        dc.require_memory(200 * 2**20, "Saving")
    assert memory.available() == 468 * 2**20


def test_a_step_within_reserved_work_is_not_counted_twice(monkeypatch):
    monkeypatch.setattr(memory, "memory_at_hand", lambda: 500 * 2**20)
    with memory.room_for(400 * 2**20, "Work"), memory.room_for(400 * 2**20, "A step") as step:
        assert step.is_granted


def test_a_helper_thread_shares_the_memory_of_the_work_that_it_helps(monkeypatch):
    monkeypatch.setattr(memory, "memory_at_hand", lambda: 500 * 2**20)
    monkeypatch.setattr(memory, "_BEFORE_REFUSING", 1)
    monkeypatch.setattr(pool, "CORES", 2)
    both_threads = threading.Barrier(2, timeout=30)

    def step(_):
        both_threads.wait()
        with memory.room_for(300 * 2**20, "A step") as promise:
            return promise.is_granted

    with memory.room_for(400 * 2**20, "Work"):
        assert pool.in_parallel(step, range(2)) == [True, True]


def test_caches_are_freed_in_order_and_only_while_that_can_help(monkeypatch):
    freed = []
    monkeypatch.setattr(memory, "memory_at_hand", lambda: (100 + 100 * len(freed)) * 2**20)
    monkeypatch.setattr(memory, "_freeable", [lambda name=name: freed.append(name) for name in "abc"])
    with pytest.raises(MemoryError):
        dc.require_memory(2**60, "Far too much")
    dc.require_memory(200 * 2**20, "Work")
    assert freed == ["a", "b"]


def test_a_stated_limit_counts_child_processes(monkeypatch):
    monkeypatch.setenv("DENOISE_LAB_MEMORY_MB", "100000")
    used, code = next(memory._limits())[1], "data = b'x' * 2**27; print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        assert next(memory._limits())[1] - used > 120 * 2**20
        child.communicate(b"\n")


def test_a_stated_limit(monkeypatch):
    monkeypatch.setenv("DENOISE_LAB_MEMORY_MB", "10")
    assert (dc.memory_limit(), dc.memory_at_hand()) == (10 * 2**20, 0)
