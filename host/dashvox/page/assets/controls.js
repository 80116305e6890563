// The buttons and the level meter, and the way from the microphone and from files to the list.

const FLOOR_DB = -60;
const CLIPPED = 32000;
const BLOCK_MS = 40;
const LEAD_MS = 320; // people begin to speak as they press, and let go as they end
const TAIL_MS = 300;
const STALLED_MS = 2000;
const STALLED =
  "No sound comes from the microphone, as the browser has suspended it. Tap the page, or turn the microphone off and on.";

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
  #watchdog = null;
  #isStalled = false;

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

  // The key went down `lateMs` ago.
  press(lateMs) {
    if (!this.#close || this.#isStalled || mode() !== "push") return;
    this.#end();
    this.#begin();
    this.#recent.slice(-Math.ceil((LEAD_MS + lateMs) / BLOCK_MS)).forEach((samples) => this.#session.feed(samples));
    this.#show();
  }

  release() {
    if (this.#session?.mode === "push") this.#tail ??= setTimeout(() => this.restart(), TAIL_MS);
  }

  async #start() {
    const lost = () => {
      this.toggle();
      complain("The microphone was disconnected.");
    };
    this.#opening = true;
    complain("");
    try {
      this.#close = await openMicrophone((samples) => this.#hear(samples), lost);
      this.#watch();
    } catch (error) {
      complain(`The microphone cannot be used (${error.message}). Allow it for this page, or drop a recording here.`);
    }
    this.#opening = false;
  }

  #stop() {
    this.#close();
    this.#close = null;
    this.#recent = [];
    this.#watch();
    showLevel([]);
  }

  // Says so if no more sound comes.
  #watch() {
    clearTimeout(this.#watchdog);
    if (this.#isStalled) complain("");
    this.#isStalled = false;
    if (!this.#close) return;
    this.#watchdog = setTimeout(() => {
      this.#isStalled = true;
      complain(STALLED);
      showLevel([]);
      this.#show();
    }, STALLED_MS);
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
    this.#watch();
    showLevel(samples);
    this.#recent = [...this.#recent.slice(-Math.ceil((LEAD_MS + HOLD_MS) / BLOCK_MS)), samples];
    this.#session?.feed(samples);
    this.#show();
  }

  #state() {
    if (!this.#close) return "Turn the microphone on, or drop a recording on this page.";
    if (this.#isStalled) return "Waiting for the microphone…";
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
    takes.add(take, { name: file.name, seconds: take.mode === "push" ? undefined : start / SAMPLE_RATE });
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

function takeControls(live, takes) {
  byId("microphone").onclick = () => live.toggle();
  takeTalking(live);
  byId("settings").onchange = () => live.restart();
  byId("sensitivity").oninput = () => {
    byId("chosen").textContent = sensitivity().toFixed(2);
    takes.decideAgain(sensitivity());
  };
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
  const takes = new Takes(await Decoder.open(module, image));
  takeFiles(await Decoder.open(module, image), takes);
  takeControls(new Live(await Decoder.open(module, image), takes), takes);
  byId("controls").disabled = false;
}

main().catch((error) => complain(`The decoder cannot start (${error.message}). Use a newer browser.`));
