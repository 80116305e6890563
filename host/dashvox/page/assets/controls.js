// The buttons and the level meter, and the way from the microphone and from files to the list.

const FLOOR_DB = -60;
const CLIPPED = 32000;
const LEAD_BLOCKS = 8; // of 40 ms: people begin to speak as they press, and let go as they end
const TAIL_MS = 300;

const mode = () => document.querySelector("[name=mode]:checked").value;
const sensitivity = () => Number(byId("sensitivity").value);
const complain = (text) => (byId("problem").textContent = text);

function showLevel(samples) {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1);
  const db = Math.max(20 * Math.log10(peak / 32768), FLOOR_DB);
  byId("level").style.width = `${100 * (1 - db / FLOOR_DB)}%`;
  byId("level").classList.toggle("clipped", peak >= CLIPPED);
  byId("decibels").textContent = !samples.length ? "" : peak >= CLIPPED ? "too loud" : `${Math.round(db)} dB`;
}

// The sentence that the user chose to say next, once.
function takePrompt() {
  const chosen = document.querySelector(".sentence[aria-pressed=true]");
  chosen?.setAttribute("aria-pressed", false);
  return chosen?.textContent;
}

class Live {
  #decoder;
  #takes;
  #close = null;
  #opening = false;
  #session = null;
  #recent = [];
  #tail = null;
  #woken = null;

  constructor(decoder, takes) {
    this.#decoder = decoder;
    this.#takes = takes;
    this.#show();
  }

  async toggle() {
    if (this.#close) this.#stop();
    else if (!this.#opening) await this.#start();
    this.restart();
  }

  // After a change of the settings.
  restart() {
    this.#end();
    if (this.#close && mode() !== "push") this.#begin();
    this.#show();
  }

  press() {
    if (!this.#close || mode() !== "push") return;
    this.#end();
    this.#begin();
    this.#recent.forEach((samples) => this.#session.feed(samples));
    this.#show();
  }

  release() {
    if (this.#session?.mode === "push") this.#tail ??= setTimeout(() => this.restart(), TAIL_MS);
  }

  async #start() {
    const lost = () => {
      complain("The microphone was disconnected.");
      this.toggle();
    };
    this.#opening = true;
    complain("");
    try {
      this.#close = await openMicrophone((samples) => this.#hear(samples), lost);
    } catch (error) {
      complain(`The microphone cannot be used (${error.message}). Allow it for this page, or drop a recording here.`);
    }
    this.#opening = false;
  }

  #stop() {
    this.#close();
    this.#close = null;
    this.#recent = [];
    showLevel([]);
  }

  #begin() {
    this.#session = new Session(this.#decoder, mode(), sensitivity(), {
      onEvent: (event) => (this.#woken = event.phrase),
      onTake: (take) => {
        if (take.result.accepted) this.#woken = null;
        this.#takes.add(take, null, takePrompt());
      },
    });
  }

  #end() {
    clearTimeout(this.#tail);
    this.#session?.finish();
    this.#session = this.#tail = this.#woken = null;
  }

  #hear(samples) {
    showLevel(samples);
    this.#recent = [...this.#recent.slice(1 - LEAD_BLOCKS), samples];
    this.#session?.feed(samples);
    this.#show();
  }

  #state() {
    if (!this.#close) return "Turn the microphone on, or drop a recording on this page.";
    if (!this.#session) return "Hold the button or the space bar, and speak.";
    if (this.#session.mode === "push") return "Listening…";
    if (this.#session.mode === "always") return "Listening… What is plainly no command gives no result.";
    return this.#woken ? `Heard “${this.#woken}”. Say a command…` : `Say ${byId("phrases").textContent}.`;
  }

  #show() {
    const texts = {
      microphone: `Turn the microphone ${this.#close ? "off" : "on"}`,
      state: this.#state(),
      partial: this.#session?.wordsSoFar() ?? "",
    };
    for (const [id, text] of Object.entries(texts)) if (byId(id).textContent !== text) byId(id).textContent = text;
    byId("microphone").classList.toggle("primary", !this.#close);
    byId("talk").hidden = !this.#close || mode() !== "push";
    byId("talk").classList.toggle("held", this.#session !== null);
  }
}

async function hearFile(file, decoder, takes) {
  let samples;
  try {
    samples = await readRecording(file);
  } catch {
    return `${file.name} is not audio that this browser reads; convert it to WAV.`;
  }
  let found = 0;
  const onTake = (take) => {
    const start = take.result.words[0]?.start_sample ?? take.result.decided_sample;
    takes.add(take, session.mode === "push" ? file.name : `${file.name}, ${(start / SAMPLE_RATE).toFixed(1)} s`);
    found++;
  };
  const session = new Session(decoder, mode(), sensitivity(), { onTake, onEvent() {} });
  for (let first = 0; first < samples.length; first += 10 * SAMPLE_RATE) {
    byId("progress").textContent = `${file.name}: ${Math.round((100 * first) / samples.length)}%`;
    await new Promise((resume) => setTimeout(resume));
    session.feed(samples.subarray(first, first + 10 * SAMPLE_RATE));
  }
  session.finish();
  byId("progress").textContent = "";
  return found ? "" : `No command was heard in ${file.name}${session.mode === "wake" ? " after a wake phrase" : ""}.`;
}

function takeFiles(decoder, takes) {
  let queue = Promise.resolve();
  const hear = (files) => {
    complain("");
    for (const file of files) {
      queue = queue
        .then(() => hearFile(file, decoder, takes))
        .catch((error) => `${file.name} could not be decoded (${error.message}).`)
        .then((problem) => problem && byId("problem").append(`${problem} `));
    }
  };
  byId("choose").onclick = () => byId("files").click();
  byId("files").onchange = ({ target }) => {
    hear([...target.files]);
    target.value = "";
  };
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    hear([...event.dataTransfer.files]);
  };
}

function takeControls(live) {
  byId("microphone").onclick = () => live.toggle();
  byId("talk").onpointerdown = (event) => {
    byId("talk").setPointerCapture(event.pointerId);
    live.press();
  };
  byId("talk").onlostpointercapture = window.onblur = () => live.release();
  document.onkeydown = document.onkeyup = (event) => {
    const isTyping = event.target.matches("[type=text], [type=checkbox]");
    if (event.code !== "Space" || isTyping || byId("talk").hidden) return;
    event.preventDefault();
    if (event.type === "keyup") live.release();
    else if (!event.repeat) live.press();
  };
  byId("settings").onchange = () => live.restart();
  byId("sensitivity").oninput = () => (byId("chosen").textContent = sensitivity().toFixed(2));
  byId("sensitivity").oninput();
  for (const sentence of document.querySelectorAll(".sentence")) {
    sentence.onclick = () => {
      const wasChosen = sentence.getAttribute("aria-pressed") === "true";
      takePrompt();
      sentence.setAttribute("aria-pressed", !wasChosen);
    };
  }
}

async function main() {
  const [module, image] = await Promise.all([byId("module"), byId("image")].map(unpacked));
  const takes = new Takes();
  takeFiles(await Decoder.open(module, image), takes);
  takeControls(new Live(await Decoder.open(module, image), takes));
  byId("controls").disabled = false;
}

main().catch((error) => complain(`The decoder cannot start (${error.message}). Use a newer browser.`));
