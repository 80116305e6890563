/* Text normalisation for G2P: it splits a name into words, initials, numbers and signs, and pronounces each. */
#include "speller.h"

#define APOSTROPHE 1
#define ZERO DVX_SYMBOL_ZERO
#define FULL_STOP 74
#define COMMA 75
#define CAPITAL 128
#define LATIN_END DVX_LATIN_END
#define LONGEST_INITIALISM 4
#define ALTERNATIVE_Q3 8 /* the penalty of a variant that a rule adds */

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
    for (const uint8_t *accent = speller->accents; *accent; accent += 3) {
        if (accent[0] == *letter && accent[1] == mark) {
            *letter = accent[2];
        }
    }
}

/* Maps characters to the model's symbols. An unknown character separates words, as a space does. Returns whether there
 * is a letter or a digit. */
static bool fold(const dvx_speller *speller, const char *name, writing *out)
{
    bool sayable = false, is_ending = false;
    out->symbols[0] = 0;
    out->end = 1;
    for (uint32_t code; (code = dvx_next_character(&name)) != 0u;) {
        if (code >= 0x300u && code < 0x370u) {
            add_accent(speller, code - 0x300u, &out->symbols[out->end - 1u]);
            continue;
        }
        if (code == 0x2BBu || code == 0x2BCu || code == 0x2018u || code == 0x2019u) {
            code = '\'';
        }
        const uint8_t *folded = speller->folds + 2u * (code < LATIN_END    ? code
                                                      : code >> 8 == 0x1Eu ? LATIN_END + code % 256u
                                                                          : 0);
        out->end -= is_ending && is_letter(folded[0] % CAPITAL);
        const bool has_two = code >= 0x80u && folded[1]; /* or a name could outgrow the room for its symbols */
        is_ending = has_two && folded[1] >= CAPITAL;
        for (size_t i = 0; i < (has_two ? 2u : 1u); i++) {
            out->capitals[out->end] = folded[0] >= CAPITAL;
            out->symbols[out->end++] = folded[i] % CAPITAL;
        }
        sayable = sayable || is_letter(folded[0] % CAPITAL) || is_digit(folded[0]);
    }
    out->symbols[out->end] = 0;
    return sayable;
}

static void append(dvx_pronunciation *said, const uint8_t *phones, size_t count)
{
    while (count-- && said->count < DVX_CONTACT_PHONES) {
        said->phones[said->count++] = *phones++;
    }
}

/* Appends a listed word's first pronunciation, or its last. Returns how many it has. */
static size_t say_listed(const dvx_speller *speller, const uint8_t *word, size_t length, bool last,
                         dvx_pronunciation *said)
{
    const uint8_t *found = NULL;
    size_t count = 0;
    for (const uint8_t *record = speller->words; *record; record += 2 + record[0] + record[1]) {
        if (record[0] == length && record[2] == *word && dvx_same(record + 2, word, length) && (!count++ || last)) {
            found = record;
        }
    }
    if (found != NULL) {
        append(said, found + 2 + length, found[1]);
    }
    return count;
}

static void say_each(const dvx_speller *speller, const uint8_t *symbols, size_t length, dvx_pronunciation *said)
{
    for (size_t i = 0; i < length; i++) {
        (void)say_listed(speller, symbols + i, 1, false, said);
    }
}

/* Pronounces up to four digits. The word list has every number to 99, and each hundred and thousand; the last variant
 * of those is the form before more digits. */
static void say_number(const dvx_speller *speller, const uint8_t *digits, size_t length, dvx_pronunciation *said)
{
    for (; length; digits++, length--) {
        const uint8_t round[] = {*digits, ZERO, ZERO, ZERO};
        if (*digits != ZERO && length <= 2u) {
            (void)say_listed(speller, digits, length, false, said);
            return;
        }
        if (*digits != ZERO) {
            (void)say_listed(speller, round, length, !dvx_same(round, digits, length), said);
        }
    }
}

/* Appends an empty variant. If there is no room, it replaces the last one. */
static dvx_pronunciation *new_variant(dvx_variants *variants)
{
    variants->count -= variants->count == DVX_MOST_VARIANTS;
    dvx_pronunciation *const said = &variants->said[variants->count];
    said->count = 0;
    said->penalty_q3 = variants->count++ ? ALTERNATIVE_Q3 : 0;
    return said;
}

static void read_digits(const dvx_speller *speller, const uint8_t *digits, size_t length, dvx_variants *variants)
{
    const bool is_number = length <= 4u && *digits != ZERO;
    if (is_number) {
        say_number(speller, digits, length, new_variant(variants));
    }
    if (is_number && length > 2u && speller->pairs_digits && digits[length - 2u] != ZERO) {
        dvx_pronunciation *const pairs = new_variant(variants);
        say_number(speller, digits, length - 2u, pairs);
        say_number(speller, digits + length - 2, 2, pairs);
    }
    if (!is_number || length > 2u) {
        say_each(speller, digits, length, new_variant(variants));
    }
}

/* For a single letter, the word list has the letter's name first, and then its pronunciation as a word if it is one. */
static void read_word(const dvx_speller *speller, const writing *text, size_t start, size_t length,
                      dvx_g2p_workspace *workspace)
{
    dvx_variants *const variants = &workspace->piece;
    const uint8_t *word = text->symbols + start;
    const bool is_short_word = length == 1u && word[1] != FULL_STOP; /* and no initial */
    const size_t listed = say_listed(speller, word, length, is_short_word, new_variant(variants));
    bool has_vowel = false, capitals = true;
    if (listed > 1u && (length > 1u || is_short_word)) {
        (void)say_listed(speller, word, length, !is_short_word, new_variant(variants));
    }
    if (listed && length == 1u) {
        return;
    }
    for (size_t i = 0; i < length; i++) {
        has_vowel = has_vowel || (word[i] > APOSTROPHE && word[i] <= speller->vowel_letters);
        capitals = capitals && text->capitals[start + i];
    }
    if (!listed && (has_vowel || !capitals)) {
        dvx_g2p_word(speller, word, length, workspace);
    } else if (!listed) {
        variants->count = 0;
    }
    if (!variants->count || (capitals ? length <= LONGEST_INITIALISM : !has_vowel && !listed)) {
        say_each(speller, word, length, new_variant(variants));
    }
}

/* Pronounces the word, number or sign that begins at `start`. Returns its number of symbols. */
static size_t read_piece(const dvx_speller *speller, const writing *text, size_t start, dvx_g2p_workspace *workspace)
{
    dvx_variants *const variants = &workspace->piece;
    const uint8_t *at = text->symbols + start;
    size_t length = 1;
    variants->count = 0;
    if (is_letter(*at)) {
        while (length < DVX_WORD_LETTERS &&
               (is_letter(at[length]) || (at[length] == APOSTROPHE && is_letter(at[length + 1u])))) {
            length++;
        }
        read_word(speller, text, start, length, workspace);
    } else if (is_digit(*at)) {
        while (is_digit(at[length])) {
            length++;
        }
        read_digits(speller, at, length, variants);
    } else if (*at > COMMA || (*at >= FULL_STOP && is_digit(at[-1]) && is_digit(at[1]))) {
        say_each(speller, at, 1, new_variant(variants));
    }
    return length;
}

bool dvx_g2p_can_convert(const dvx_speller *speller, const char *name)
{
    writing text;
    return fold(speller, name, &text);
}

/* Keeps the cheapest concatenations of a variant of `before` with one of `piece`; the earlier wins a tie. */
static void concatenate(const dvx_variants *before, const dvx_variants *piece, dvx_variants *variants)
{
    uint32_t used = 0;
    for (variants->count = 0; variants->count < DVX_MOST_VARIANTS; variants->count++) {
        dvx_pronunciation *const said = &variants->said[variants->count];
        int32_t least_q3 = DVX_G2P_BEAM_Q3 + 1;
        size_t best = 0;
        for (size_t pair = 0; pair < before->count * piece->count; pair++) {
            const int32_t penalty_q3 =
                before->said[pair / piece->count].penalty_q3 + piece->said[pair % piece->count].penalty_q3;
            if (!(used >> pair & 1u) && penalty_q3 < least_q3) {
                least_q3 = penalty_q3;
                best = pair;
            }
        }
        if (least_q3 > DVX_G2P_BEAM_Q3) {
            return;
        }
        used |= 1u << best;
        *said = before->said[best / piece->count];
        said->penalty_q3 = (uint8_t)least_q3;
        append(said, piece->said[best % piece->count].phones, piece->said[best % piece->count].count);
    }
}

bool dvx_g2p_name(const dvx_speller *speller, const char *name, dvx_g2p_workspace *workspace)
{
    writing text;
    dvx_variants *const variants = &workspace->name;
    const bool sayable = fold(speller, name, &text);
    variants->count = 0;
    (void)new_variant(variants);
    for (size_t start = 1; start < text.end && variants->said->count < DVX_CONTACT_PHONES;) {
        start += read_piece(speller, &text, start, workspace);
        if (workspace->piece.count != 0u) {
            workspace->before = *variants;
            concatenate(&workspace->before, &workspace->piece, variants);
        }
    }
    return sayable;
}
