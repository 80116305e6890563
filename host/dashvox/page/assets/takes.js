// The list of what was heard. Text from a grammar, a file or the user only ever becomes text nodes.

const REASONS = {
  no_command: () => "no command of the grammar was heard",
  doubtful_slot: (result) => `the slot “${result.doubtful_slot}” is unclear, or holds what the grammar lacks`,
  words_left_over: () => "more was said than the command",
  cut_off: () => "the speech ended before the command did",
};

const byId = (id) => document.getElementById(id);

function fromTemplate(id) {
  const element = byId(id).content.firstElementChild.cloneNode(true);
  return [element, (name) => element.querySelector(`.${name}`)];
}

function gauge(name, value, confidence, threshold) {
  const [row, part] = fromTemplate("gauge");
  part("name").textContent = name;
  part("value").textContent = value;
  part("number").textContent = confidence.toFixed(2);
  part("fill").style.width = `${100 * confidence}%`;
  part("threshold").style.left = `${100 * threshold}%`;
  row.classList.toggle("doubtful", Math.round(1000 * confidence) < Math.round(1000 * threshold));
  return row;
}

class Takes {
  #takes = new Map(); // by their cards
  #unsaved = false;

  constructor() {
    byId("save").onclick = () => this.#save();
    addEventListener("beforeunload", (event) => this.#unsaved && event.preventDefault());
  }

  // `file` is null for the microphone. `prompt` is the sentence that the user chose to say, if any.
  add({ result, samples, sensitivity }, file, prompt) {
    const [card, part] = fromTemplate("take");
    card.classList.add(result.accepted ? "accepted" : "rejected");
    part("verdict").textContent = result.accepted ? result.intent : "Rejected";
    part("text").textContent = result.text && `${result.accepted ? "" : "closest: "}“${result.text}”`;
    part("reason").textContent = result.accepted ? "" : (REASONS[result.reason] ?? REASONS.no_command)(result);
    part("source").textContent = file ?? "";
    const slots = Object.entries(result.slots).map(([name, value]) => [name, value, result.slot_confidences[name]]);
    const rows = [...slots, ["whole command", "", result.confidence]];
    part("gauges").append(...rows.map((row) => gauge(...row, 1 - sensitivity)));
    part("json").textContent = JSON.stringify(result, null, 2);
    part("said").value = prompt ?? (result.accepted ? result.text : "");
    part("play").onclick = () => play(samples);
    part("remove").onclick = () => {
      this.#takes.delete(card);
      card.remove();
      this.#changed(this.#unsaved);
    };
    card.oninput = () => this.#changed(true);
    this.#takes.set(card, () => ({ samples, text: part("said").value.trim(), isCommand: !part("stray").checked }));
    byId("takes").prepend(card);
    this.#changed(this.#unsaved || file === null);
  }

  #labelled() {
    return [...this.#takes.values()].map((read) => read()).filter((take) => take.text || !take.isCommand);
  }

  #changed(unsaved) {
    const ready = this.#labelled().length;
    const lacking = this.#takes.size - ready;
    this.#unsaved = unsaved && ready > 0;
    byId("save").disabled = !ready;
    byId("save").textContent = `Save ${ready} recording${ready === 1 ? "" : "s"}`;
    byId("lacking").textContent = lacking ? `${lacking} more will be saved once you write what was said.` : "";
  }

  #save() {
    const file = corpusFile(this.#labelled(), byId("speaker").value.trim(), new Date());
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    this.#unsaved = false;
  }
}
