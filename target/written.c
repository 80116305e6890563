/* A name as it is written: its words, initials, numbers and signs, each with its sound. */
#include "speller.h"

#define APOSTROPHE 1
#define ZERO 64      /* the digits follow it */
#define FULL_STOP 74 /* then the comma, and then the signs that are read out */
#define COMMA 75
#define CAPITAL 128
#define LATIN_END 0x250
#define LONGEST_INITIALISM 4
#define SPELLED_Q3 8 /* the doubt between a word and its letters */

typedef struct {
    uint8_t symbols[1 + DVX_CONTACT_NAME_BYTES + 2]; /* between zeros; no character has more than it has bytes */
    bool capitals[1 + DVX_CONTACT_NAME_BYTES + 2];
    size_t end;
} writing;

static bool is_letter(uint8_t symbol)
{
    return symbol > APOSTROPHE && symbol < ZERO;
}

static bool is_digit(uint8_t symbol)
{
    return symbol >= ZERO && symbol < FULL_STOP;
}

static void add_accent(const dvx_speller *speller, uint32_t mark, uint8_t *letter)
{
    for (const uint8_t *accent = speller->accents; *accent; accent += 3)
        if (accent[0] == *letter && accent[1] == mark)
            *letter = accent[2];
}

/* A character that the speller lacks parts words, as a space does. Returns whether there is a letter or a digit. */
static bool fold(const dvx_speller *speller, const char *name, writing *out)
{
    bool sayable = false;
    out->symbols[0] = 0;
    out->end = 1;
    for (uint32_t code; (code = dvx_next_character(&name)) != 0;) {
        if (code >= 0x300 && code < 0x370) {
            add_accent(speller, code - 0x300, &out->symbols[out->end - 1]);
            continue;
        }
        if (code == 0x2BB || code == 0x2BC || code == 0x2018 || code == 0x2019)
            code = '\'';
        const uint8_t *own = speller->folds + 2 * (code < LATIN_END ? code : code >> 8 == 0x1E ? LATIN_END + code % 256 : 0);
        for (size_t i = 0; i < (own[1] ? 2u : 1u); i++) {
            out->capitals[out->end] = own[0] >= CAPITAL;
            out->symbols[out->end++] = own[i] % CAPITAL;
        }
        sayable = sayable || is_letter(own[0] % CAPITAL) || is_digit(own[0]);
    }
    out->symbols[out->end] = 0;
    return sayable;
}

static void append(dvx_phones_said *said, const uint8_t *phones, size_t count)
{
    while (count-- && said->count < DVX_CONTACT_PHONES)
        said->phones[said->count++] = *phones++;
}

/* Appends a listed word's first pronunciation, or its last. Returns how many it has. */
static size_t say_listed(const dvx_speller *speller, const uint8_t *word, size_t length, bool last, dvx_phones_said *said)
{
    const uint8_t *found = NULL;
    size_t count = 0;
    for (const uint8_t *record = speller->words; *record; record += 2 + record[0] + record[1])
        if (record[0] == length && record[2] == *word && dvx_same(record + 2, word, length) && (!count++ || last))
            found = record;
    if (found)
        append(said, found + 2 + length, found[1]);
    return count;
}

static void say_each(const dvx_speller *speller, const uint8_t *symbols, size_t length, dvx_phones_said *said)
{
    for (size_t i = 0; i < length; i++)
        say_listed(speller, symbols + i, 1, false, said);
}

/* Of up to four digits. Every number to 99 is listed, and each hundred and thousand, last as it is before more. */
static void say_number(const dvx_speller *speller, const uint8_t *digits, size_t length, dvx_phones_said *said)
{
    for (; length; digits++, length--) {
        const uint8_t round[] = {*digits, ZERO, ZERO, ZERO};
        if (*digits != ZERO && length <= 2) {
            say_listed(speller, digits, length, false, said);
            return;
        }
        if (*digits != ZERO)
            say_listed(speller, round, length, !dvx_same(round, digits, length), said);
    }
}

static void read_digits(const dvx_speller *speller, const uint8_t *digits, size_t length, dvx_ways *ways)
{
    if (length > 4 || *digits == ZERO) {
        say_each(speller, digits, length, &ways->first);
        return;
    }
    say_number(speller, digits, length, &ways->first);
    if (length > 2 && speller->pairs_digits && digits[length - 2] != ZERO) {
        say_number(speller, digits, length - 2, &ways->second);
        say_number(speller, digits + length - 2, 2, &ways->second);
    } else if (length > 2) {
        say_each(speller, digits, length, &ways->second);
    }
}

static void read_word(const dvx_speller *speller, const writing *text, size_t start, size_t length, dvx_ways *ways)
{
    const uint8_t *word = text->symbols + start;
    const bool is_short_word = length == 1 && word[1] != FULL_STOP; /* and no initial */
    const size_t listed = say_listed(speller, word, length, is_short_word, &ways->first);
    bool has_vowel = false, capitals = length <= LONGEST_INITIALISM;
    if (listed > 1 && (length > 1 || is_short_word))
        say_listed(speller, word, length, !is_short_word, &ways->second);
    if (listed)
        return;
    for (size_t i = 0; i < length; i++) {
        has_vowel = has_vowel || (word[i] > APOSTROPHE && word[i] <= speller->vowel_letters);
        capitals = capitals && text->capitals[start + i];
    }
    dvx_guess_word(speller, word, length, ways);
    const bool only_letters = !has_vowel || !ways->first.count;
    if (only_letters || capitals) {
        dvx_phones_said *spelled = only_letters ? &ways->first : &ways->second;
        ways->second = ways->first;
        ways->doubt_q3 = SPELLED_Q3;
        spelled->count = 0;
        say_each(speller, word, length, spelled);
    }
}

/* Of the word, number or sign that begins at `start`. Returns its number of symbols. */
static size_t read_piece(const dvx_speller *speller, const writing *text, size_t start, dvx_ways *ways)
{
    const uint8_t *at = text->symbols + start;
    size_t length = 1;
    ways->first.count = ways->second.count = 0;
    ways->doubt_q3 = 0;
    if (is_letter(*at)) {
        while (length < DVX_WORD_LETTERS && (is_letter(at[length]) || (at[length] == APOSTROPHE && is_letter(at[length + 1]))))
            length++;
        read_word(speller, text, start, length, ways);
    } else if (is_digit(*at)) {
        while (is_digit(at[length]))
            length++;
        read_digits(speller, at, length, ways);
    } else if (*at > COMMA || (*at >= FULL_STOP && is_digit(at[-1]) && is_digit(at[1]))) {
        say_each(speller, at, 1, &ways->first);
    }
    return length;
}

bool dvx_can_spell(const dvx_speller *speller, const char *name)
{
    writing text;
    return fold(speller, name, &text);
}

/* The second way differs from the first in the piece that is least sure. */
void dvx_spell_name(const dvx_speller *speller, const char *name, dvx_ways *ways)
{
    writing text;
    dvx_ways piece;
    fold(speller, name, &text);
    ways->first.count = ways->second.count = 0;
    ways->doubt_q3 = 0;
    for (size_t start = 1; start < text.end && ways->first.count < DVX_CONTACT_PHONES;) {
        start += read_piece(speller, &text, start, &piece);
        if (piece.second.count && (!ways->second.count || piece.doubt_q3 < ways->doubt_q3)) {
            ways->second = ways->first;
            ways->doubt_q3 = piece.doubt_q3;
            append(&ways->second, piece.second.phones, piece.second.count);
        } else if (ways->second.count) {
            append(&ways->second, piece.first.phones, piece.first.count);
        }
        append(&ways->first, piece.first.phones, piece.first.count);
    }
}
