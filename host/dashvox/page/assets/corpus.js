// Recordings and their transcripts as a ZIP file of WAV files and one table.

// Each field is [bytes, value], or text.
function packed(...fields) {
  const bytes = (field) =>
    typeof field === "string"
      ? new TextEncoder().encode(field)
      : Array.from({ length: field[0] }, (_, place) => (field[1] >>> (8 * place)) & 255);
  return joined(Uint8Array, fields.map(bytes));
}

function waveFile(samples) {
  const size = samples.byteLength;
  const format = [[2, 1], [2, 1], [4, SAMPLE_RATE], [4, 2 * SAMPLE_RATE], [2, 2], [2, 16]];
  const header = packed("RIFF", [4, 36 + size], "WAVEfmt ", [4, 16], ...format, "data", [4, size]);
  return joined(Uint8Array, [header, new Uint8Array(samples.buffer, samples.byteOffset, size)]);
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc;
}

// `files` are pairs of an ASCII name and bytes. They are stored as they are.
function zipFile(files, when) {
  const time = (when.getHours() << 11) | (when.getMinutes() << 5) | (when.getSeconds() >> 1);
  const day = ((when.getFullYear() - 1980) << 9) | ((when.getMonth() + 1) << 5) | when.getDate();
  const [parts, entries] = [[], []];
  let place = 0;
  for (const [name, bytes] of files) {
    const sizes = [[4, bytes.length], [4, bytes.length], [2, name.length], [2, 0]];
    const facts = [[2, 10], [2, 0], [2, 0], [2, time], [2, day], [4, crc32(bytes)], ...sizes];
    const header = packed("PK\x03\x04", ...facts, name);
    entries.push(packed("PK\x01\x02", [2, 10], ...facts, [2, 0], [2, 0], [2, 0], [4, 0], [4, place], name));
    parts.push(header, bytes);
    place += header.length + bytes.length;
  }
  const directory = joined(Uint8Array, entries);
  const counts = [[2, files.length], [2, files.length]];
  const end = packed("PK\x05\x06", [4, 0], ...counts, [4, directory.length], [4, place], [2, 0]);
  return new Blob([...parts, directory, end], { type: "application/zip" });
}

// `takes` have samples, text and isCommand.
function corpusFile(takes, speaker, when) {
  const stamp = when.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  const names = takes.map((_, number) => `${stamp}-${String(number + 1).padStart(3, "0")}.wav`);
  const rows = takes.map(({ text, isCommand }, n) => [names[n], text || "[noise]", isCommand ? "" : "-", speaker]);
  const quoted = (cell) => `"${cell.replace(/[\x00-\x1f]/g, " ").replaceAll('"', '""')}"`;
  const table = ["path,text,intent,speaker", ...rows.map((row) => row.map(quoted).join(",")), ""].join("\n");
  const files = [["speech.csv", packed(table)], ...takes.map(({ samples }, n) => [names[n], waveFile(samples)])];
  return new File([zipFile(files, when)], `speech-${stamp}.zip`);
}
