// The C decoder, through exports.c.

const SAMPLE_RATE = 16000;

async function unpacked(element) {
  const bytes = Uint8Array.from(atob(element.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

class Decoder {
  static #BLOCK_SAMPLES = 4096;
  static #PAGE_BYTES = 65536;
  #c;
  #free;
  #block;
  #memory;
  #written = [];

  static async open(module, image) {
    const decoder = new Decoder();
    const write = (_, text, length) => decoder.#written.push(...decoder.#bytes(text, length));
    const c = (decoder.#c = (await WebAssembly.instantiate(module, { env: { write } })).instance.exports);
    decoder.#free = c.__heap_base.value;
    const place = decoder.#take(image.length);
    decoder.#bytes(place, image.length).set(image);
    decoder.#checked(c.open_image(place, image.length));
    decoder.#block = decoder.#take(2 * Decoder.#BLOCK_SAMPLES);
    decoder.#memory = decoder.#take(c.memory_size());
    return decoder;
  }

  // Starts afresh. `mode` is "push", "always" or "wake".
  start(mode, sensitivity) {
    const settings = [mode !== "push", mode === "wake", Math.round(1000 * sensitivity)];
    this.#checked(this.#c.start(this.#memory, this.#c.memory_size(), ...settings));
  }

  // Returns the results and events, in their order.
  feed(samples) {
    for (let first = 0; first < samples.length; first += Decoder.#BLOCK_SAMPLES) {
      const block = samples.subarray(first, first + Decoder.#BLOCK_SAMPLES);
      new Int16Array(this.#c.memory.buffer, this.#block, block.length).set(block);
      this.#checked(this.#c.feed(this.#block, block.length));
    }
    return this.#lines();
  }

  finish() {
    this.#checked(this.#c.finish());
    return this.#lines();
  }

  partial() {
    this.#c.partial();
    return this.#lines()[0];
  }

  #take(size) {
    const place = 16 * Math.ceil(this.#free / 16);
    this.#free = place + size;
    const lacking = this.#free - this.#c.memory.buffer.byteLength;
    if (lacking > 0) this.#c.memory.grow(Math.ceil(lacking / Decoder.#PAGE_BYTES));
    return place;
  }

  #bytes(place, length) {
    return new Uint8Array(this.#c.memory.buffer, place, length);
  }

  #lines() {
    const lines = new TextDecoder().decode(Uint8Array.from(this.#written.splice(0))).split("\n");
    return lines.slice(0, -1).map((line) => JSON.parse(line));
  }

  #checked(status) {
    if (status >= 0) return;
    const text = this.#bytes(this.#c.status_text(status));
    throw new Error(new TextDecoder().decode(text.subarray(0, text.indexOf(0))));
  }
}
