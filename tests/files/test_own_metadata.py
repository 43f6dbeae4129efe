"""Rights, keywords and descriptions come back true. Locations and thumbnails do not."""

import io
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image, IptcImagePlugin
from scipy import ndimage

import denoise_core as dc

from formats import opened, tiff, with_segment
from pictures import random_picture, saved

COLOUR, GREY = random_picture((24, 40, 3)), random_picture((24, 40))
SUFFIXES = {"JPEG": ".jpg", "PNG": ".png", "TIFF": ".tif", "WEBP": ".webp", "HEIF": ".heic", "AVIF": ".avif"}


def packet(body="", attributes=""):
    return f"""<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:e="http://ns.adobe.com/exif/1.0/"
 xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
 xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/" xmlns:tiff="http://ns.adobe.com/tiff/1.0/"
 xmlns:dji="http://www.dji.com/drone-dji/1.0/" GPano:ProjectionType="equirectangular" {attributes}>
<dc:rights>© Zoë &amp; sons</dc:rights>{body}</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>""".encode()


PRIVATE = packet(
    "<photoshop:City>Atlantis</photoshop:City><dji:GpsLongtitude>2.3456</dji:GpsLongtitude>"
    "<xmp:Thumbnails><rdf:Alt><rdf:li>/9j/4AAQSkZJRg</rdf:li></rdf:Alt></xmp:Thumbnails>",
    'e:GPSLatitude="48,51N"',
)


def with_xmp(format, xmp):
    if format == "PNG":
        return dc.encode_image(dc.read_image(saved(COLOUR, "JPEG", xmp=xmp)), "PNG", keep_location=True)
    return saved(COLOUR, format, **{"tiffinfo": {700: xmp}} if format == "TIFF" else {"xmp": xmp})


def xmp_of(data):
    """Each property's text by its name, as Pillow and ElementTree read them."""
    image = Image.open(io.BytesIO(data))
    elements = list(ElementTree.fromstring(image.info["xmp"]).iter())
    found = [pair for each in elements for pair in [(each.tag, each.text), *each.items()]]
    return {name.partition("}")[2]: text for name, text in found}


@pytest.mark.parametrize("filter", ["median:size=1", "median:size=3"])
@pytest.mark.parametrize(
    ("source", "target"), [*((each, each) for each in SUFFIXES), ("JPEG", "TIFF"), ("HEIF", "PNG")]
)
def test_xmp_is_kept_without_location_or_thumbnail(apply, source, target, filter):
    data = with_xmp(source, PRIVATE)
    result = apply(data, SUFFIXES[target], filter=filter)
    assert (xmp_of(result)["rights"], xmp_of(result)["ProjectionType"]) == ("© Zoë & sons", "equirectangular")
    assert "location" in apply.said
    assert not any(secret in result for secret in (b"Atlantis", b"2.3456", b"48,51N", b"/9j/"))
    kept = xmp_of(apply(data, SUFFIXES[target], "--keep-location", filter=filter))
    assert (kept["City"], kept["GPSLatitude"], "Thumbnails" in kept) == ("Atlantis", "48,51N", False)


def test_a_picture_is_not_turned_twice_and_a_region_is_no_panorama():
    picture = dc.read_image(with_xmp("JPEG", packet(attributes='tiff:Orientation="6"')))
    assert dc.read_image(dc.encode_image(picture, "JPEG")).pixels.shape == (40, 24, 3)
    part = picture.with_pixels(picture.pixels[5:], np.s_[5:, :])
    assert "ProjectionType" not in xmp_of(dc.encode_image(part, "JPEG"))
    assert "panorama" in dc.losses(part, "JPEG")[-1]


@pytest.mark.parametrize(
    "xmp",
    [b"<a", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', b"<a>" * 5000 + b"</a>" * 5000, b"\xff\xfe<\0"],
)
def test_damaged_xmp_is_left_out_and_said(apply, xmp):
    assert b"ns.adobe.com" not in apply(with_xmp("JPEG", xmp), ".jpg") and "damaged XMP" in apply.said


def test_xmp_that_is_too_long_for_jpeg_loses_its_history_first(apply):
    history = f"<photoshop:DocumentAncestors>{'a b ' * 20_000}</photoshop:DocumentAncestors>"
    assert xmp_of(apply(with_xmp("TIFF", packet(history)), ".jpg"))["rights"] and "history" in apply.said
    apply(with_xmp("TIFF", packet(f"<dc:title>{'a b ' * 20_000}</dc:title>")), ".jpg")
    assert "too long" in apply.said


def with_iptc(**entries):
    numbers = {"keyword": 25, "city": 90, "copyright": 116, "preview": 202}
    iptc = b"".join(
        struct.pack(">BBBH", 28, 2, numbers[name], len(text)) + text for name, text in entries.items()
    )
    resource = b"8BIM\x04\x04\0\0" + struct.pack(">I", len(iptc)) + iptc + bytes(len(iptc) % 2)
    return with_segment(saved(COLOUR, "JPEG"), 0xED, b"Photoshop 3.0\0" + resource)


@pytest.mark.parametrize("through", [".jpg", ".tif", ".png"])
@pytest.mark.parametrize("options", [(), ("--keep-location",)])
def test_iptc_is_kept_without_location_or_preview(apply, through, options):
    data = with_iptc(keyword=b"owl", city=b"Atlantis", copyright="© Zoë".encode(), preview=b"\xff\xd8")
    result = Image.open(io.BytesIO(apply(apply(data, through, *options), ".jpg", *options)))
    city = {(2, 90): b"Atlantis"} if options else {}
    assert IptcImagePlugin.getiptcinfo(result) == {(2, 25): b"owl", (2, 116): "© Zoë".encode()} | city


def test_a_format_without_iptc_or_xmp_says_so(apply):
    apply(with_iptc(keyword=b"owl"), ".webp")
    assert "IPTC" in apply.said
    apply(with_xmp("JPEG", packet()), ".bmp")
    assert "XMP" in apply.said


@pytest.mark.parametrize("kind", [2, 129])
@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_exif_in_utf8_is_kept(apply, kind, suffix):
    artist = "Zoë 山田\0".encode()
    exif = b"Exif\0\0II*\0" + struct.pack("<IHHHII4x", 8, 1, 315, kind, len(artist), 26) + artist
    assert artist in apply(with_segment(saved(COLOUR, "JPEG"), 0xE1, exif), suffix)


def test_exif_in_utf8_survives_a_turned_avif(apply):
    exif = Image.Exif()
    exif.update({274: 6, 315: "ZoXX"})
    data = saved(COLOUR, "AVIF", exif=exif).replace(b"ZoXX", "Zoë".encode())
    result = apply(data, ".png")
    assert "Zoë".encode() in result and Image.open(io.BytesIO(result)).size == (24, 40)


@pytest.mark.parametrize("size", [1, 3])
def test_jpeg_2000_keeps_rights_and_no_location_even_after_its_pixels(apply, size):
    body = b"uuid" + bytes.fromhex("be7acfcb97a942e89c71999491e3afac") + PRIVATE
    data = saved(COLOUR, "JPEG2000") + (len(body) + 4).to_bytes(4) + body
    result = apply(data, ".jp2", filter=f"median:size={size}")
    assert "© Zoë".encode() in result and b"Atlantis" not in result and "location" in apply.said


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_turned_map_keeps_the_rows_that_its_coordinates_refer_to(apply, orientation):
    tags = [(274, "H", 1, orientation, True), (33550, "d", 3, (30.0, 10.0, 0.0), True)]
    page = opened(apply(tiff(GREY, extratags=tags), ".tif")).pages.first
    np.testing.assert_array_equal(page.asarray(), ndimage.median_filter(GREY, 3))
    assert page.tags[274].value == orientation


def test_a_pgm_keeps_its_comments(apply):
    assert apply(b"P5\n# exposure 3s\n40 24\n255\n" + GREY.tobytes(), ".pgm").startswith(
        b"P5\n# exposure 3s\n40"
    )


def ome(images, root='UUID="urn:uuid:a"'):
    namespace = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
    return f'<?xml version="1.0"?><OME xmlns="{namespace}" {root}>{images}</OME>'


def ome_image(files, number=0):
    """Each file holds the two slices of one channel."""
    channels = "".join(
        f'<Channel ID="Channel:{number}:{c}" Name="dye {file}" SamplesPerPixel="1"/>'
        for c, file in enumerate(files)
    )
    places = [(c, z, file) for c, file in enumerate(files) for z in range(2)]
    data = "".join(
        f'<TiffData FirstC="{c}" FirstZ="{z}" IFD="{z}" PlaneCount="1">'
        f'<UUID FileName="{file}.ome.tif">urn:uuid:{file}</UUID></TiffData>'
        for c, z, file in places
    )
    planes = "".join(f'<Plane TheC="{c}" TheZ="{z}" TheT="0" ExposureTime="{c + 1}"/>' for c, z, _ in places)
    return (
        f'<Image ID="Image:{number}"><Pixels ID="Pixels:{number}" DimensionOrder="XYZCT" Type="uint8" '
        f'SizeX="40" SizeY="24" SizeZ="2" SizeC="{len(files)}" SizeT="1" PhysicalSizeX="0.5">'
        f"{channels}{data}{planes}</Pixels></Image>"
    )


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize(
    ("xml", "exposure"),
    [
        (ome(ome_image("a")), 1),
        (ome(ome_image("a"), root=""), 1),
        (ome(ome_image("bac")), 2),
        (ome(ome_image("b") + ome_image("a", 1)), 1),
    ],
    ids=["alone", "without its own UUID", "one channel of three", "one position of two"],
)
def test_an_ome_tiff_describes_only_itself(apply, tmp_path, xml, exposure, size):
    values = np.stack([GREY, GREY[::-1]])
    result = apply(tiff(values, description=xml, metadata=None), ".ome.tif", filter=f"median:size={size}")
    assert b"urn:uuid" not in result and b"FileName" not in result
    assert ("other files of the set" in apply.said) == ("urn:uuid:b" in xml)
    with tifffile.TiffFile(tmp_path / "result.ome.tif") as file:
        assert [(each.kind, each.axes) for each in file.series] == [("ome", "ZYX")]
        np.testing.assert_array_equal(file.asarray(), ndimage.median_filter(values, (1, size, size)))
        pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
    assert (pixels["SizeC"], pixels["Channel"]["Name"], pixels["PhysicalSizeX"]) == (1, "dye a", 0.5)
    assert [(each["TheC"], each["ExposureTime"]) for each in pixels["Plane"]] == [(0, exposure)] * 2


def test_an_ome_description_in_another_file_is_left_out_and_said(apply):
    xml = ome('<BinaryOnly MetadataFile="set.companion.ome" UUID="urn:uuid:b"/>')
    result = apply(tiff(np.stack([GREY, GREY]), description=xml, metadata=None), ".ome.tif")
    assert b"companion" not in result and "OME description" in apply.said and len(opened(result).pages) == 2


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("subifds", [0, 1])
def test_overviews_are_left_out_and_said(apply, subifds, size):
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(GREY, subifds=subifds)
        writer.write(GREY[::2, ::2], subfiletype=1)
    result = opened(apply(file.getvalue(), ".tif", filter=f"median:size={size}"))
    assert "overviews" in apply.said and len(result.pages) == 1 and not result.pages.first.subifds


@pytest.mark.parametrize(("filter", "is_kept"), [("median:size=1", True), ("median:size=3", False)])
def test_face_positions_are_dropped_when_the_photo_is_turned_upright(apply, filter, is_kept):
    exif = Image.Exif()
    exif[274] = 6
    faces = packet(
        '<r:Regions xmlns:r="http://www.metadataworkinggroup.com/schemas/regions/">Ann</r:Regions>'
    )
    result = apply(saved(COLOUR, "JPEG", exif=exif, xmp=faces), ".jpg", filter=filter)
    assert (b"Ann<" in result) == is_kept == ("positions" not in apply.said) and "Zoë".encode() in result


def test_an_uncommon_exif_tag_is_kept_or_reported(apply):
    exif = Image.Exif()
    exif.update({11: "An editor", 531: 1})
    assert (
        Image.open(io.BytesIO(apply(saved(COLOUR, "JPEG", exif=exif), ".jpg"))).getexif()[11] == "An editor"
    )
    assert not apply.said.count("left out")
    exif[50781] = b"an identifier"
    apply(saved(COLOUR, "JPEG", exif=exif), ".jpg")
    assert "uncommon EXIF tags" in apply.said


@pytest.mark.parametrize(
    ("options", "lost"),
    [({"ome": True}, "the OME description"), ({"metadata": {"pixel_um": 0.2}}, "the TIFF's description")],
)
def test_a_description_that_grey_makes_untrue_is_reported(apply, options, lost):
    tifffile.imwrite(file := io.BytesIO(), COLOUR, photometric="rgb", **options)
    apply(file.getvalue(), ".tif")
    assert lost not in apply.said
    apply(file.getvalue(), ".tif", "--gray")
    assert lost in apply.said
