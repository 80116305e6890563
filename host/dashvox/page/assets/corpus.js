// Recordings and their transcripts as a ZIP file of WAV files and one table.

const UTF8_NAMES = 0x800; // a flag of a ZIP entry
const LONGEST_STEM = 230; // bytes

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

// `files` are pairs of a name and bytes. They are stored as they are.
function zipFile(files, when) {
  const time = (when.getHours() << 11) | (when.getMinutes() << 5) | (when.getSeconds() >> 1);
  const day = ((when.getFullYear() - 1980) << 9) | ((when.getMonth() + 1) << 5) | when.getDate();
  const [parts, entries] = [[], []];
  let place = 0;
  for (const [name, bytes] of files) {
    const sizes = [[4, bytes.length], [4, bytes.length], [2, packed(name).length], [2, 0]];
    const facts = [[2, 10], [2, UTF8_NAMES], [2, 0], [2, time], [2, day], [4, crc32(bytes)], ...sizes];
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

// A file keeps its name, as far as every file system can hold it. No two get the same.
function recordingNames(takes, stamp) {
  const taken = new Set();
  return takes.map(({ file }, number) => {
    const own = (file?.name ?? "").normalize().replace(/\.\w{1,5}$/, "").replace(/[\x00-\x1f"*/:<>?\\|]/g, "_");
    const time = file?.seconds === undefined ? "" : `-${file.seconds.toFixed(1)}s`;
    const bytes = packed(own.replace(/\s+/g, " ").replace(/^[. ]+/, "")).subarray(0, LONGEST_STEM);
    const kept = new TextDecoder().decode(bytes, { stream: true }); // a character that is cut is left out
    const stem = kept ? kept + time : `${stamp}-${String(number + 1).padStart(3, "0")}`;
    let name = `${stem}.wav`;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}.wav`;
    taken.add(name.toLowerCase());
    return name;
  });
}

// To a corpus, [this] and <this> are notes, and no words. So the grammar's own words lose those brackets.
function transcript(text) {
  for (const word of JSON.parse(byId("save").dataset.bracketed)) {
    const pattern = new RegExp(word.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"), "gi");
    text = text.replace(pattern, (found) => found.replace(/[[<]/g, "(").replace(/[\]>]/g, ")"));
  }
  return text || "[noise]";
}

// A space keeps a spreadsheet from taking the cell for a formula. Dashvox drops it when it reads the table.
function quoted(cell) {
  return `"${cell.replace(/[\x00-\x1f]/g, " ").replace(/^[=+\-@](?=.)/, " $&").replaceAll('"', '""')}"`;
}

// `takes` have samples, file, text and isCommand.
function corpusFile(takes, speaker, when) {
  const stamp = when.toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  const names = recordingNames(takes, stamp);
  const rows = takes.map(({ text, isCommand }, n) => [names[n], transcript(text), isCommand ? "" : "-", speaker]);
  const table = ["path,text,intent,speaker", ...rows.map((row) => row.map(quoted).join(",")), ""].join("\n");
  const files = [["speech.csv", packed(table)], ...takes.map(({ samples }, n) => [names[n], waveFile(samples)])];
  return new File([zipFile(files, when)], `speech-${stamp}.zip`);
}
