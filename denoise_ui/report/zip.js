// Writing and reading ZIP files. Ours are not compressed, since their pictures are.

const CRC_TABLE = Array.from({ length: 256 }, (_, byte) => Array(8).fill().reduce((crc) => (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0), byte));
const [FILE_HEADER, DIRECTORY_ENTRY, DIRECTORY_END] = [0x04034b50, 0x02014b50, 0x06054b50];

function crcOf(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 255];
  return ~crc;
}

// Little-endian numbers, each given as [value, bytes].
const packed = (...fields) => Uint8Array.from(fields.flatMap(([value, size]) => Array.from({ length: size }, (_, at) => (at < 4 ? (value >>> (8 * at)) & 255 : 0))));

async function zipped(files) {
  const [contents, directory, now] = [[], [], new Date()];
  const time = (now.getHours() << 11) | (now.getMinutes() << 5);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  let offset = 0;
  for (const [path, content] of files) {
    const [name, data] = [new TextEncoder().encode(path), new Uint8Array(await new Blob([content]).arrayBuffer())];
    const shared = packed([20, 2], [0, 2], [0, 2], [time, 2], [date, 2], [crcOf(data), 4], [data.length, 4], [data.length, 4], [name.length, 2], [0, 2]);
    contents.push(packed([FILE_HEADER, 4]), shared, name, data);
    directory.push(packed([DIRECTORY_ENTRY, 4], [20, 2]), shared, packed([0, 10], [offset, 4]), name);
    offset += 30 + name.length + data.length;
  }
  const end = packed([DIRECTORY_END, 4], [0, 4], [files.size, 2], [files.size, 2], [new Blob(directory).size, 4], [offset, 4], [0, 2]);
  return new Blob([...contents, ...directory, end], { type: "application/zip" });
}

// For each name, a function that gives that file. It may have been compressed by another program.
async function unzipped(file) {
  const [fields, files] = [new DataView(await file.arrayBuffer()), new Map()];
  const [short, long] = [(at) => fields.getUint16(at, true), (at) => fields.getUint32(at, true)];
  let end = file.size - 22;
  while (long(end) !== DIRECTORY_END) end--;
  for (let at = long(end + 16); long(at) === DIRECTORY_ENTRY; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    const [header, isCompressed] = [long(at + 42), short(at + 10) > 0];
    const start = header + 30 + short(header + 26) + short(header + 28);
    const data = file.slice(start, start + long(at + 20));
    const read = () => (isCompressed ? new Response(data.stream().pipeThrough(new DecompressionStream("deflate-raw"))).blob() : data);
    files.set(await file.slice(at + 46, at + 46 + short(at + 28)).text(), read);
  }
  return files;
}
