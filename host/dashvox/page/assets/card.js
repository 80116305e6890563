// One recording and its result. Text from a grammar, a file or the user only ever becomes text nodes.

const REASONS = {
  no_command: (result) =>
    result.confidence ? "It may be no command: the confidence is below the mark." : "There was no command of the grammar in it.",
  doubtful_slot: (result) => `The slot “${result.doubtful_slot}” is unclear, or holds what the grammar lacks.`,
  words_left_over: () => "More was said than the command.",
  cut_off: () => "The speech ended before the command did.",
  ambiguous: (result) => `“${result.slots[result.doubtful_slot]}” fits several, at any sensitivity. Which is meant?`,
};

const byId = (id) => document.getElementById(id);

function fromTemplate(id) {
  const element = byId(id).content.firstElementChild.cloneNode(true);
  return [element, (name) => element.querySelector(`.${name}`)];
}

// Only the whole command's confidence decides, so only its bar has a `threshold`.
function gauge(name, value, confidence, isDoubtful, threshold) {
  const [row, part] = fromTemplate("gauge");
  part("name").textContent = name;
  part("value").textContent = value;
  part("number").textContent = confidence.toFixed(2);
  part("fill").style.width = `${100 * confidence}%`;
  if (threshold === undefined) part("threshold").remove();
  else part("threshold").style.left = `${100 * threshold}%`;
  row.classList.toggle("doubtful", isDoubtful);
  return row;
}

class Card {
  isSaved = false;
  #part;
  #results = new Map(); // by sensitivity
  #shown;

  // `file` is null for the microphone; else it has the `name`, and the `seconds` at which a command was found in it.
  // `prompt` is the sentence that the user chose to say, if any.
  constructor({ result, samples, sensitivity }, file, prompt) {
    [this.element, this.#part] = fromTemplate("take");
    Object.assign(this, { samples, file });
    const part = this.#part;
    const time = file?.seconds === undefined ? "" : `, ${file.seconds.toFixed(1)} s`;
    part("source").textContent = file ? file.name + time : "";
    part("said").value = prompt ?? (result.accepted ? result.text : "");
    part("play").onclick = () => play(samples);
    part("yes").onclick = () => {
      part("said").value = this.#results.get(this.#shown).text;
      part("said").dispatchEvent(new Event("input", { bubbles: true }));
    };
    this.#results.set(sensitivity, result);
    this.#show(sensitivity);
  }

  get text() {
    return this.#part("said").value.trim();
  }

  get isCommand() {
    return !this.#part("stray").checked;
  }

  get isLabelled() {
    return Boolean(this.text) || !this.isCommand;
  }

  get summary() {
    return ["verdict", "text", "reason", "candidates"].map((name) => this.#part(name).innerText).join(" ");
  }

  // At another sensitivity than the first, the recording is decoded as one utterance.
  decide(decoder, sensitivity) {
    if (!this.#results.has(sensitivity)) {
      decoder.start("push", sensitivity);
      this.#results.set(sensitivity, [...decoder.feed(this.samples), ...decoder.finish()][0]);
    }
    if (sensitivity !== this.#shown) this.#show(sensitivity);
  }

  #show(sensitivity) {
    const { confirm, ...result } = this.#results.get((this.#shown = sensitivity));
    const part = this.#part;
    const isAmbiguous = result.reason === "ambiguous";
    this.element.classList.toggle("accepted", result.accepted);
    this.element.classList.toggle("rejected", !result.accepted);
    this.element.classList.toggle("question", Boolean(confirm) || isAmbiguous);
    const refusal = isAmbiguous ? "Ambiguous" : confirm ? "Did you mean" : "Rejected";
    part("verdict").textContent = result.accepted ? result.intent : refusal;
    const lead = result.accepted || confirm || isAmbiguous ? "" : "closest: ";
    part("text").textContent = result.text && `${lead}“${result.text}”${confirm ? "?" : ""}`;
    part("yes").hidden = !confirm;
    part("reason").textContent = result.accepted ? "" : (REASONS[result.reason] ?? REASONS.no_command)(result);
    const item = (name) => Object.assign(document.createElement("li"), { textContent: name });
    part("candidates").replaceChildren(...result.candidates.map(item));
    const slots = Object.entries(result.slots).map(([name, value]) =>
      gauge(name, value, result.slot_confidences[name], name === result.doubtful_slot),
    );
    const whole = gauge("whole command", "", result.confidence, !result.accepted, 1 - sensitivity);
    part("gauges").replaceChildren(...slots, whole);
    part("json").textContent = JSON.stringify(result, null, 2);
  }
}
