# cython: language_level=3, boundscheck=False, wraparound=False
"""The C decoder's public interface, call for call. Documented in _bridge.pyi."""

import numpy as np

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "dashvox.h" nogil:
    ctypedef struct dvx_tables
    ctypedef struct dvx_decoder
    ctypedef struct dvx_result
    ctypedef enum dvx_status:
        DVX_RESULT
    ctypedef enum dvx_mode:
        DVX_PUSH_TO_TALK, DVX_ALWAYS_ON
    ctypedef enum dvx_stage:
        DVX_STAGE_VERDICT, DVX_STAGE_COMPETITORS
    ctypedef struct dvx_config:
        dvx_mode mode
        int32_t sensitivity, nbest, trailing_silence_ms, max_utterance_ms
        int32_t wake_sensitivity, wake_wait_ms, follow_up_ms
        uint64_t first_sample
        bint confirm, meanings
    ctypedef enum dvx_encoding:
        DVX_S16
    ctypedef struct dvx_format:
        int32_t rate
        dvx_encoding encoding
        const char *channels
    ctypedef struct dvx_levels:
        uint32_t frames, clipped
        int32_t peak, root_mean_square, playback_peak
    ctypedef struct dvx_converter
    ctypedef struct dvx_canceller
    enum: DVX_ECHO_BLOCK
    ctypedef struct dvx_event
    ctypedef void (*dvx_listener "dvx_listener *")(void *, const dvx_event *) noexcept
    ctypedef void (*dvx_writer "dvx_writer *")(void *, const char *, size_t) noexcept
    ctypedef void (*dvx_tracer "dvx_tracer *")(void *, dvx_stage, const void *, size_t, int) noexcept
    ctypedef struct dvx_contact:
        const char *name
        const char *phones
    ctypedef struct dvx_list
    enum: DVX_IMAGE_MEMORY
    enum: DVX_PROFILE_BYTES

    const char *dvx_status_text(dvx_status)
    dvx_config dvx_default_config()
    size_t dvx_memory_size(const dvx_tables *, const dvx_config *)
    dvx_status dvx_init(dvx_decoder **, void *, size_t, const dvx_tables *, const dvx_config *)
    dvx_status dvx_open_image(const dvx_tables **, void *, const void *, size_t)
    size_t dvx_contacts_size(const dvx_tables *, const dvx_contact *, size_t)
    dvx_status dvx_fill_contacts(
        const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_contact *, size_t, size_t *
    )
    dvx_status dvx_feed(dvx_decoder *, const int16_t *, size_t, size_t *)
    dvx_status dvx_finish(dvx_decoder *)
    bint dvx_is_awake(const dvx_decoder *)
    size_t dvx_converter_size(const dvx_format *)
    dvx_status dvx_converter_init(dvx_converter **, void *, size_t, const dvx_format *)
    size_t DVX_CONVERTED(size_t, size_t)
    size_t dvx_convert(dvx_converter *, const void *, size_t, int16_t *)
    dvx_levels dvx_take_levels(dvx_converter *)
    size_t dvx_canceller_size(int32_t)
    dvx_status dvx_canceller_init(dvx_canceller **, void *, size_t, const dvx_tables *, int32_t)
    size_t dvx_cancel(dvx_canceller *, const int16_t *, size_t, int16_t *)
    size_t dvx_cancel_finish(dvx_canceller *, int16_t *)
    void dvx_set_canceller(dvx_decoder *, const dvx_canceller *)
    int32_t dvx_echo_delay_ms(const dvx_canceller *)
    dvx_status dvx_load_profile(dvx_decoder *, const void *, size_t)
    dvx_status dvx_save_profile(const dvx_decoder *, void *, size_t)
    dvx_status dvx_reset_profile(dvx_decoder *)
    const dvx_result *dvx_get_result(dvx_decoder *, size_t)
    const dvx_result *dvx_get_partial(dvx_decoder *)
    void dvx_result_json(const dvx_result *, dvx_writer, void *)
    void dvx_event_json(const dvx_event *, dvx_writer, void *)
    void dvx_set_listener(dvx_decoder *, dvx_listener, void *)
    dvx_status dvx_wake(dvx_decoder *)
    dvx_status dvx_await_answer(dvx_decoder *, int32_t)
    dvx_status dvx_enable_intents(dvx_decoder *, const int32_t *, size_t)
    dvx_status dvx_set_tables(dvx_decoder *, const dvx_tables *)
    dvx_status dvx_set_list(dvx_decoder *, int32_t, const dvx_list *)
    dvx_status dvx_open_list(const dvx_list **, const dvx_tables *, const void *, size_t)
    size_t dvx_list_bytes(const dvx_list *)
    int32_t dvx_id(const char *)
    void dvx_set_tracer(dvx_decoder *, dvx_tracer, void *)
    void dvx_trace_tables(const dvx_tables *, dvx_tracer, void *)


cdef extern from "speller.h" nogil:
    ctypedef struct dvx_entry:
        const char *name
        const char *phones
        const char *value
        uint16_t weight
    ctypedef struct dvx_list_entry:
        const char *name
        const char *phones
        const char *value
        const char *language
        uint16_t weight
    ctypedef struct dvx_speller:
        const char *language
        const char *phones
        int32_t phone_count, vowels, letters, vowel_letters, pairs_digits, inputs, state
        const uint8_t *folds
        const uint8_t *accents
        const uint8_t *words
        const uint8_t *letter_weights
        const int8_t *middle_weights
        const uint8_t *history_weights
        const int8_t *sound_weights
        const uint16_t *first_sounds
        const uint8_t *sound_phones
        const uint8_t *log_add_q3

    ctypedef const dvx_speller *const *dvx_spellers "const dvx_speller *const *"
    ctypedef struct dvx_bundle:
        const char *metadata
        size_t grammar_count
        const dvx_tables *const *grammars

    size_t DVX_BUNDLE_MEMORY(size_t)
    dvx_status dvx_open_bundle(const dvx_bundle **, void *, size_t, const void *, size_t)
    dvx_status dvx_check_list_entry(const dvx_tables *, dvx_spellers, const dvx_list_entry *)
    size_t dvx_list_size(const dvx_tables *, dvx_spellers, const dvx_list_entry *, size_t)
    dvx_status dvx_make_list(
        const dvx_list **, void *, size_t, const dvx_tables *, dvx_spellers, const dvx_list_entry *, size_t, size_t *
    )
    dvx_status dvx_fill_book(
        const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_entry *, size_t, size_t *
    )
    dvx_status dvx_spell_book(
        const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_speller *, const dvx_entry *, size_t, size_t *
    )


cdef extern from "decoder.h" nogil:
    dvx_status dvx_feed_frame(dvx_decoder *, const int16_t *)


def status_text(int status):
    return dvx_status_text(<dvx_status>status).decode()


cdef dvx_status checked(dvx_status status) except *:
    if <int>status < 0:
        raise ValueError(status_text(status))
    return status


cdef void append_text(void *buffer, const char *text, size_t length) noexcept with gil:
    (<bytearray>buffer).extend(text[:length])


cdef void append_row(void *rows, dvx_stage stage, const void *values, size_t count, int width) noexcept with gil:
    (<list>rows).append((<int>stage, width, (<const char *>values)[: count * abs(width)]))


cdef void append_features(void *rows, dvx_stage stage, const void *values, size_t count, int width) noexcept nogil:
    if stage == DVX_STAGE_VERDICT or stage == DVX_STAGE_COMPETITORS:
        append_row(rows, stage, values, count, width)


cdef void append_event(void *events, const dvx_event *event) noexcept with gil:
    text = bytearray()
    dvx_event_json(event, append_text, <void *>text)
    (<list>events).append(bytes(text))


cdef bytes as_json(const dvx_result *result):
    text = bytearray()
    dvx_result_json(result, append_text, <void *>text)
    return bytes(text)


cdef class Contacts:
    cdef list texts
    cdef unsigned char[::1] memory
    cdef dvx_contact *items
    cdef size_t count

    def __cinit__(self, contacts):
        self.texts = [(name.encode(errors="surrogateescape"), phones.encode()) for name, phones, *_ in contacts]
        self.count = len(self.texts)
        self.memory = np.empty((self.count + 1) * sizeof(dvx_contact), np.uint8)
        self.items = <dvx_contact *>&self.memory[0]
        for i, (name, phones) in enumerate(self.texts):
            self.items[i].name, self.items[i].phones = <bytes>name, <bytes>phones


cdef const void *start_of(array) except NULL:
    cdef const unsigned char[::1] own = array.reshape(-1).view(np.uint8)
    return &own[0]


cdef object aligned(bytes data):
    return np.frombuffer(data + bytes(4 - len(data) % 4), np.uint32).copy()


cdef int32_t id_of(str name):
    return dvx_id(name.encode(errors="surrogateescape"))


cdef class Book:
    cdef list kept
    cdef dvx_list_entry *entries
    cdef dvx_entry *plain_entries
    cdef size_t count
    cdef dvx_speller models[8]
    cdef const dvx_speller *pointers[9]
    cdef dvx_spellers spellers

    def __cinit__(self, entries, spellers):
        cdef dvx_list_entry *own
        self.count = len(entries)
        self.kept = [np.empty((self.count + 1) * sizeof(dvx_list_entry), np.uint8) for _ in range(2)]
        self.entries, self.plain_entries = <dvx_list_entry *>start_of(self.kept[0]), <dvx_entry *>start_of(self.kept[1])
        for i, (name, phones, value, weight, language) in enumerate(entries):
            own = &self.entries[i]
            own[0] = dvx_list_entry(self.text(name), self.text(phones), self.text(value), self.text(language), weight)
            self.plain_entries[i] = dvx_entry(own.name, own.phones, own.value, weight)
        for i, speller in enumerate(spellers[:8]):
            self.take(i, speller)
            self.pointers[i] = &self.models[i]
        self.spellers = self.pointers if spellers else NULL

    cdef const char *text(self, text) except? NULL:
        if text is None:
            return NULL
        self.kept.append(text.encode(errors="surrogateescape"))
        return <bytes>self.kept[len(self.kept) - 1]

    cdef take(self, size_t place, speller):
        scalars, arrays = speller.scalars(), {name: np.ascontiguousarray(own) for name, own in speller.arrays().items()}
        self.kept.append(arrays)
        self.models[place] = dvx_speller(
            self.text(speller.language),
            self.text(" ".join(speller.phones)),
            scalars["phone_count"],
            scalars["vowels"],
            scalars["letters"],
            scalars["vowel_letters"],
            scalars["pairs_digits"],
            scalars["inputs"],
            scalars["state"],
            <const uint8_t *>start_of(arrays["folds"]),
            <const uint8_t *>start_of(arrays["accents"]),
            <const uint8_t *>start_of(arrays["words"]),
            <const uint8_t *>start_of(arrays["letter_weights"]),
            <const int8_t *>start_of(arrays["middle_weights"]),
            <const uint8_t *>start_of(arrays["history_weights"]),
            <const int8_t *>start_of(arrays["sound_weights"]),
            <const uint16_t *>start_of(arrays["first_sounds"]),
            <const uint8_t *>start_of(arrays["sound_phones"]),
            <const uint8_t *>start_of(arrays["log_add_q3"]),
        )


cdef class Image:
    cdef const uint32_t[::1] words
    cdef unsigned char memory[DVX_IMAGE_MEMORY]
    cdef unsigned char[::1] contact_memory
    cdef const dvx_tables *tables
    cdef public dict lists

    def __cinit__(self, bytes image not None):
        self.words, self.lists = aligned(image), {}
        checked(dvx_open_image(&self.tables, self.memory, &self.words[0], len(image)))

    def contacts_size(self, contacts):
        cdef Contacts own = Contacts(contacts)
        return dvx_contacts_size(self.tables, own.items, own.count)

    def with_contacts(self, contacts, size_t size):
        cdef Contacts own = Contacts(contacts)
        cdef Image filled = Image(bytes(self.words))
        cdef size_t taken
        filled.contact_memory = np.empty(size + 1, np.uint8)
        status = dvx_fill_contacts(
            &filled.tables, &filled.contact_memory[0], size, filled.tables, own.items, own.count, &taken
        )
        return filled, taken, status_text(status) if status else ""

    def with_book(self, entries, size_t size, speller=None):
        cdef Book book = Book(entries, [] if speller is None else [speller])
        cdef Image filled = Image(bytes(self.words))
        cdef size_t taken
        filled.contact_memory = np.empty(size + 1, np.uint8)
        cdef void *memory = &filled.contact_memory[0]
        if speller is None:
            status = dvx_fill_book(&filled.tables, memory, size, filled.tables, book.plain_entries, book.count, &taken)
        else:
            status = dvx_spell_book(
                &filled.tables, memory, size, filled.tables, &book.models[0], book.plain_entries, book.count, &taken
            )
        return filled, taken, status_text(status) if status else ""

    def takes_entries(self, entries, spellers=()):
        cdef Book book = Book(entries, spellers)
        return [dvx_check_list_entry(self.tables, book.spellers, &book.entries[i]) == 0 for i in range(book.count)]

    def list_size(self, entries, spellers=()):
        cdef Book book = Book(entries, spellers)
        return dvx_list_size(self.tables, book.spellers, book.entries, book.count)

    def make_list(self, entries, size_t size, spellers=()):
        cdef Book book = Book(entries, spellers)
        cdef unsigned char[::1] memory = np.empty(size + 1, np.uint8)
        cdef const dvx_list *made
        cdef size_t taken
        status = dvx_make_list(&made, &memory[0], size, self.tables, book.spellers, book.entries, book.count, &taken)
        return (<const char *>made)[: dvx_list_bytes(made)] if made else b"", taken, status_text(status) if status else ""

    def check_list(self, bytes data not None):
        cdef const dvx_list *opened
        words = aligned(data)
        checked(dvx_open_list(&opened, self.tables, start_of(words), len(data)))

    def rows(self):
        rows = []
        dvx_trace_tables(self.tables, append_row, <void *>rows)
        return rows


def open_bundle(bytes data not None):
    cdef const dvx_bundle *bundle
    cdef unsigned char[::1] memory = np.empty(DVX_BUNDLE_MEMORY(64), np.uint8)
    words, grammars = aligned(data), []
    checked(dvx_open_bundle(&bundle, &memory[0], len(memory), start_of(words), len(data)))
    for number in range(bundle.grammar_count):
        rows = []
        dvx_trace_tables(bundle.grammars[number], append_row, <void *>rows)
        grammars.append(rows)
    return <bytes>bundle.metadata, grammars


cdef class Converter:
    cdef object audio
    cdef unsigned char[::1] memory
    cdef dvx_converter *converter
    cdef readonly size_t memory_size

    def __cinit__(self, audio):
        cdef bytes channels = audio.channels.encode()
        cdef dvx_format form = dvx_format(audio.rate, <dvx_encoding><int>audio.encoding, channels)
        self.audio, self.memory_size = audio, dvx_converter_size(&form)
        self.memory = np.empty(self.memory_size + 1, np.uint8)
        checked(dvx_converter_init(&self.converter, &self.memory[0], self.memory_size, &form))

    def convert(self, bytes data not None):
        cdef size_t count = len(data) // self.audio.frame_bytes
        frames = np.empty((DVX_CONVERTED(count, self.audio.rate), 1 + self.audio.played), np.int16)
        cdef int16_t[:, ::1] out = frames
        return frames[: dvx_convert(self.converter, <const char *>data, count, &out[0, 0])]

    def take_levels(self):
        return dvx_take_levels(self.converter)


cdef class Canceller:
    cdef Image image
    cdef Py_ssize_t columns
    cdef unsigned char[::1] memory
    cdef dvx_canceller *canceller
    cdef readonly size_t memory_size

    def __cinit__(self, Image image not None, int32_t played):
        self.image, self.columns, self.memory_size = image, 1 + played, dvx_canceller_size(played)
        self.memory = np.empty(self.memory_size + 1, np.uint8)
        checked(dvx_canceller_init(&self.canceller, &self.memory[0], self.memory_size, image.tables, played))

    def cancel(self, const int16_t[:, ::1] frames not None):
        cdef size_t count = frames.shape[0]
        if frames.shape[1] != self.columns:
            raise ValueError("a frame has the microphone and the playback")
        samples = np.empty(count + DVX_ECHO_BLOCK, np.int16)
        cdef int16_t[::1] out = samples
        with nogil:
            count = dvx_cancel(self.canceller, &frames[0, 0] if count else NULL, count, &out[0])
        return samples[:count]

    def finish(self):
        samples = np.empty(2 * DVX_ECHO_BLOCK, np.int16)
        cdef int16_t[::1] out = samples
        return samples[: dvx_cancel_finish(self.canceller, &out[0])]

    def delay_ms(self):
        return dvx_echo_delay_ms(self.canceller)


cdef class Decoder:
    cdef Image image
    cdef unsigned char[::1] memory
    cdef list rows
    cdef dict lists
    cdef Canceller canceller
    cdef dvx_decoder *decoder
    cdef readonly size_t memory_size
    cdef readonly list events

    def __cinit__(self, Image image not None, listening, list rows=None, bint only_confidence=False, others=()):
        cdef dvx_config config = dvx_default_config()
        config.mode = DVX_ALWAYS_ON if listening.always_on else DVX_PUSH_TO_TALK
        config.sensitivity = listening.sensitivity_thousandths
        config.nbest = listening.nbest
        config.trailing_silence_ms = listening.trailing_silence_ms
        config.max_utterance_ms = listening.max_utterance_ms
        config.first_sample = listening.first_sample
        config.wake_sensitivity = listening.wake_sensitivity_thousandths
        config.wake_wait_ms = listening.wake_wait_ms
        config.follow_up_ms = listening.follow_up_ms
        config.confirm, config.meanings = listening.confirm, listening.meanings
        self.image, self.rows, self.events = image, rows, []
        self.lists, self.memory_size = {}, dvx_memory_size(image.tables, &config)
        for other in others:
            self.memory_size = max(self.memory_size, dvx_memory_size((<Image?>other).tables, &config))
        self.memory = np.empty(self.memory_size + 1, np.uint8)
        checked(dvx_init(&self.decoder, &self.memory[0], self.memory_size, image.tables, &config))
        dvx_set_listener(self.decoder, append_event, <void *>self.events)
        for slot, data in image.lists.items():
            self.set_list(slot, data)
        if rows is not None:
            dvx_set_tracer(self.decoder, append_row, <void *>rows)
        if rows is not None and only_confidence:
            dvx_set_tracer(self.decoder, append_features, <void *>rows)

    def feed(self, const int16_t[::1] samples not None):
        cdef size_t used = 0
        cdef dvx_status status
        with nogil:
            status = dvx_feed(self.decoder, &samples[0] if samples.shape[0] else NULL, samples.shape[0], &used)
        return used, self.results(checked(status))

    def feed_frames(self, const int16_t[:, ::1] frames not None):
        cdef Py_ssize_t number
        cdef dvx_status status
        if frames.shape[1] != 32:
            raise ValueError("a frame has 32 bands")
        utterances = []
        for number in range(frames.shape[0]):
            with nogil:
                status = dvx_feed_frame(self.decoder, &frames[number, 0])
            if status == DVX_RESULT:
                utterances.append(self.results(DVX_RESULT))
        return utterances

    def set_canceller(self, Canceller canceller not None):
        self.canceller = canceller
        dvx_set_canceller(self.decoder, canceller.canceller)

    def wake(self):
        checked(dvx_wake(self.decoder))

    def await_answer(self, int32_t wait_ms):
        checked(dvx_await_answer(self.decoder, wait_ms))

    def enable_intents(self, names):
        cdef int32_t[::1] ids = np.array([id_of(name) for name in names or ()] + [0], np.int32)
        checked(dvx_enable_intents(self.decoder, NULL if names is None else &ids[0], len(ids) - 1))

    def set_tables(self, Image image not None):
        checked(dvx_set_tables(self.decoder, image.tables))
        self.image, self.lists = image, {}

    def set_list(self, str slot not None, bytes data):
        cdef const dvx_list *opened = NULL
        words = None if data is None else aligned(data)
        if data is not None:
            checked(dvx_open_list(&opened, self.image.tables, start_of(words), len(data)))
        checked(dvx_set_list(self.decoder, id_of(slot), opened))
        self.lists[slot] = words

    def finish(self):
        cdef dvx_status status
        with nogil:
            status = dvx_finish(self.decoder)
        return self.results(checked(status))

    def partial(self):
        return as_json(dvx_get_partial(self.decoder))

    def is_awake(self):
        return dvx_is_awake(self.decoder)

    def load_profile(self, bytes profile not None):
        checked(dvx_load_profile(self.decoder, <const char *>profile, len(profile)))

    def save_profile(self):
        cdef char profile[DVX_PROFILE_BYTES]
        checked(dvx_save_profile(self.decoder, profile, DVX_PROFILE_BYTES))
        return profile[:DVX_PROFILE_BYTES]

    def reset_profile(self):
        checked(dvx_reset_profile(self.decoder))

    cdef list results(self, dvx_status status):
        cdef const dvx_result *result
        found = []
        while status == DVX_RESULT:
            result = dvx_get_result(self.decoder, len(found))
            if not result:
                break
            found.append(as_json(result))
        return found
