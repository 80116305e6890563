// The list of what was heard: deciding it again, removing from it, and saving it.

const counted = (count) => `${count} recording${count === 1 ? "" : "s"}`;

class Takes {
  #decoder;
  #cards = []; // oldest first
  #removed = [];
  #sensitivity; // the latest that was asked for
  #isDeciding = false;

  constructor(decoder) {
    this.#decoder = decoder;
    byId("save").onclick = () => this.#save();
    byId("undo").onclick = () => this.#restore();
    addEventListener("beforeunload", (event) => {
      if (this.#cards.every((card) => card.isSaved)) return;
      event.preventDefault();
      event.returnValue = true; // for older browsers
    });
  }

  add(take, file, prompt) {
    const card = new Card(take, file, prompt);
    card.element.querySelector(".remove").onclick = () => this.#remove(card);
    card.element.oninput = () => {
      card.isSaved = false;
      this.#changed();
    };
    this.#cards.push(card);
    byId("takes").prepend(card.element);
    card.decide(this.#decoder, this.#sensitivity);
    byId("announcement").textContent = card.summary;
    if (!document.activeElement.matches("[type=text]")) card.element.scrollIntoView({ block: "nearest" });
    this.#changed();
  }

  // The newest first, and one at a time, so that the slider keeps moving.
  async decideAgain(sensitivity) {
    this.#sensitivity = sensitivity;
    if (this.#isDeciding) return;
    this.#setDeciding(true);
    for (let done = null; done !== this.#sensitivity; ) {
      done = this.#sensitivity;
      for (const card of [...this.#cards].reverse()) {
        if (done !== this.#sensitivity) done = null;
        if (done === null) break;
        card.decide(this.#decoder, done);
        await new Promise((resume) => setTimeout(resume));
      }
    }
    this.#setDeciding(false);
  }

  #setDeciding(isDeciding) {
    this.#isDeciding = isDeciding;
    byId("takes").setAttribute("aria-busy", isDeciding);
  }

  #remove(card) {
    const place = this.#cards.indexOf(card);
    this.#removed.push([place, ...this.#cards.splice(place, 1)]);
    card.element.remove();
    this.#changed();
    const neighbour = this.#cards[place - 1] ?? this.#cards[place];
    (neighbour?.element.querySelector(".remove") ?? byId("undo")).focus();
  }

  #restore() {
    const [place, card] = this.#removed.pop();
    byId("takes").insertBefore(card.element, this.#cards[place - 1]?.element ?? null);
    this.#cards.splice(place, 0, card);
    card.decide(this.#decoder, this.#sensitivity);
    this.#changed();
    card.element.querySelector(".remove").focus();
  }

  #changed() {
    const ready = this.#cards.filter((card) => card.isLabelled).length;
    const lacking = this.#cards.length - ready;
    byId("save").disabled = !ready;
    byId("save").textContent = `Save ${counted(ready)}`;
    byId("lacking").textContent = lacking ? `${lacking} more will be saved once you write what was said.` : "";
    byId("undo").hidden = !this.#removed.length;
  }

  #save() {
    const cards = this.#cards.filter((card) => card.isLabelled);
    const file = corpusFile(cards, byId("speaker").value.trim(), new Date());
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    cards.forEach((card) => (card.isSaved = true));
  }
}
