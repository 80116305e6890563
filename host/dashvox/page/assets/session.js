// One run of a decoder, from its start to the end of its input. It gives each result with its stretch of sound.

class Session {
  static #LEAD_SAMPLES = SAMPLE_RATE / 2;
  static #KEPT_SAMPLES = 30 * SAMPLE_RATE; // more than the longest utterance
  #decoder;
  #listener;
  #pieces = [];
  #first = 0; // the number of the first sample of `pieces`
  #earliest = 0; // what came before belongs to an earlier result, or to the wake phrase
  #fed = 0;

  // `listener` has onTake({result, samples, sensitivity, mode}) and onEvent(event).
  constructor(decoder, mode, sensitivity, listener) {
    Object.assign(this, { mode, sensitivity });
    this.#decoder = decoder;
    this.#listener = listener;
    decoder.start(mode, sensitivity);
  }

  feed(samples) {
    this.#pieces.push(samples);
    this.#fed += samples.length;
    this.#passOn(this.#decoder.feed(samples));
    while (this.mode !== "push" && this.#fed - this.#first - this.#pieces[0].length > Session.#KEPT_SAMPLES) {
      this.#first += this.#pieces.shift().length;
    }
  }

  finish() {
    this.#passOn(this.#decoder.finish());
  }

  wordsSoFar() {
    const { text, words } = this.#decoder.partial();
    return words.length && words.at(-1).end_sample > this.#earliest ? text : "";
  }

  #passOn(lines) {
    const { sensitivity, mode } = this;
    for (const line of lines) {
      if (line.event) this.#listener.onEvent(line);
      else this.#listener.onTake({ result: line, samples: this.#soundOf(line), sensitivity, mode });
      this.#earliest = line.event ? line.end_sample : line.decided_sample;
    }
  }

  #soundOf({ words, decided_sample: end }) {
    const held = joined(Int16Array, this.#pieces);
    if (this.mode === "push") return held;
    const spoken = words[0]?.start_sample ?? this.#earliest;
    const start = Math.max(spoken - Session.#LEAD_SAMPLES, Math.min(this.#earliest, spoken));
    return held.slice(Math.max(start - this.#first, 0), end - this.#first);
  }
}
