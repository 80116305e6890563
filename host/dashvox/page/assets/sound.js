// The microphone and recordings, as 16-bit mono samples at the decoder's rate.

function toPcm(samples) {
  return Int16Array.from(samples, (sample) => Math.max(-32768, Math.min(32767, Math.round(32768 * sample))));
}

function joined(Kind, pieces) {
  const whole = new Kind(pieces.reduce((length, piece) => length + piece.length, 0));
  pieces.reduce((place, piece) => (whole.set(piece, place), place + piece.length), 0);
  return whole;
}

// A windowed sinc. Not every browser lets a microphone run at another rate than its own.
class Resampler {
  static #CROSSINGS = 40;
  static #PASSED = 0.97; // of the lower Nyquist frequency
  #rate;
  #reach;
  #pending;
  #filters = new Map();
  #place = 0; // of the next output in `pending`, less the reach, in 1/SAMPLE_RATE of an input

  constructor(rate) {
    this.#rate = rate;
    this.#reach = Math.ceil(Resampler.#CROSSINGS * Math.max(rate / SAMPLE_RATE, 1));
    this.#pending = new Float32Array(this.#reach);
  }

  push(samples) {
    if (this.#rate === SAMPLE_RATE) return samples;
    const input = joined(Float32Array, [this.#pending, samples]);
    const output = [];
    let first;
    while ((first = Math.floor(this.#place / SAMPLE_RATE)) + 2 * this.#reach < input.length) {
      const filter = this.#filter(this.#place % SAMPLE_RATE);
      let sum = 0;
      for (let tap = 0; tap < filter.length; tap++) sum += filter[tap] * input[first + tap];
      output.push(sum);
      this.#place += this.#rate;
    }
    this.#pending = input.slice(first);
    this.#place -= first * SAMPLE_RATE;
    return output;
  }

  #filter(phase) {
    if (!this.#filters.has(phase)) {
      const band = Resampler.#PASSED * Math.min(SAMPLE_RATE / this.#rate, 1);
      const weight = (_, tap) => {
        const angle = Math.PI * (tap - this.#reach - phase / SAMPLE_RATE);
        const turn = angle / (this.#reach + 1);
        const blackman = 0.42 + 0.5 * Math.cos(turn) + 0.08 * Math.cos(2 * turn);
        return blackman * (angle ? Math.sin(band * angle) / angle : band);
      };
      this.#filters.set(phase, Float32Array.from({ length: 2 * this.#reach + 1 }, weight));
    }
    return this.#filters.get(phase);
  }
}

const CAPTURE = `registerProcessor("capture", class extends AudioWorkletProcessor {
  held = [];
  process([[samples]]) {
    if (samples) this.held.push(...samples);
    if (this.held.length >= sampleRate / 25) this.port.postMessage(Float32Array.from(this.held.splice(0)));
    return true;
  }
});`;

// Calls `hear` 25 times a second, and `lost` if the device goes away. Returns what closes it.
async function openMicrophone(hear, lost) {
  if (!navigator.mediaDevices) throw new Error("the browser allows one only to a local file, or over HTTPS");
  // A car's decoder gets the sound as it is, so the browser must not clean it.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  // A browser may suspend the context, as for a phone call, and resume it only during a click or a key press.
  const context = new AudioContext();
  const resume = () => context.state !== "running" && context.state !== "closed" && context.resume().catch(() => {});
  const gestures = ["pointerdown", "pointerup", "keydown", "visibilitychange"];
  gestures.forEach((kind) => document.addEventListener(kind, resume, true));
  context.onstatechange = resume;
  resume();
  let stream;
  const close = () => {
    gestures.forEach((kind) => document.removeEventListener(kind, resume, true));
    stream?.getTracks().forEach((track) => track.stop());
    context.close();
  };
  try {
    stream = await navigator.mediaDevices.getUserMedia({ audio });
    resume();
    await context.audioWorklet.addModule(`data:text/javascript,${encodeURIComponent(CAPTURE)}`);
    const mono = { channelCount: 1, channelCountMode: "explicit", numberOfOutputs: 0 };
    const capture = new AudioWorkletNode(context, "capture", mono);
    const resampler = new Resampler(context.sampleRate);
    capture.port.onmessage = (message) => hear(toPcm(resampler.push(message.data)));
    context.createMediaStreamSource(stream).connect(capture);
    stream.getTracks()[0].onended = lost;
    return () => {
      capture.port.onmessage = null;
      close();
    };
  } catch (error) {
    close();
    throw error;
  }
}

// Null for anything but the decoder's own format, which must reach it unchanged.
function plainWave(buffer) {
  const view = new DataView(buffer);
  const tag = (place) => String.fromCharCode(...new Uint8Array(buffer.slice(place, place + 4)));
  if (tag(0) + tag(8) !== "RIFFWAVE") return null;
  let fits = false;
  for (let place = 20, size; place <= buffer.byteLength; place += size + (size % 2) + 8) {
    size = Math.min(view.getUint32(place - 4, true), buffer.byteLength - place);
    if (tag(place - 8) === "fmt " && size >= 16) {
      const [code, channels, bits] = [0, 2, 14].map((offset) => view.getUint16(place + offset, true));
      fits = code === 1 && channels === 1 && bits === 16 && view.getUint32(place + 4, true) === SAMPLE_RATE;
    }
    if (tag(place - 8) === "data") return fits && size > 1 ? new Int16Array(buffer, place, size >> 1) : null;
  }
  return null;
}

async function readRecording(file) {
  const buffer = await file.arrayBuffer();
  const plain = plainWave(buffer);
  if (plain) return plain;
  const sound = await new OfflineAudioContext(1, 1, SAMPLE_RATE).decodeAudioData(buffer);
  const mean = new Float32Array(sound.length);
  for (let channel = 0; channel < sound.numberOfChannels; channel++) {
    sound.getChannelData(channel).forEach((sample, place) => (mean[place] += sample / sound.numberOfChannels));
  }
  return toPcm(mean);
}

let speaker = null;

function play(samples) {
  speaker ??= new AudioContext();
  speaker.resume();
  const buffer = speaker.createBuffer(1, Math.max(samples.length, 1), SAMPLE_RATE);
  buffer.copyToChannel(Float32Array.from(samples, (sample) => sample / 32768), 0);
  const source = new AudioBufferSourceNode(speaker, { buffer });
  source.connect(speaker.destination);
  source.start();
}
