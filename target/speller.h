/* Letter-to-sound: from a name in UTF-8 to one or two ways to say it. reference/spelling.py describes the network. */
#ifndef DVX_SPELLER_H
#define DVX_SPELLER_H

#include "contacts.h"

#define DVX_WORD_LETTERS (DVX_CONTACT_PHONES / 2) /* a longer word is read in pieces */
#define DVX_SPELLER_WIDTH 192                     /* of either layer, at most */
#define DVX_SPELLER_PHONES 127                    /* at most */
#define DVX_LETTER_SOUNDS 32                      /* of one letter, at most */

/* Letters and phones count from 1. Letter 1 is the apostrophe; the vowels come next, and first among the phones. */
struct dvx_speller {
    const char *phones; /* their names, parted by spaces */
    int32_t phone_count, vowels;
    int32_t letters;       /* with 0, which stands beyond a word's ends */
    int32_t vowel_letters; /* the last of them */
    int32_t pairs_digits;  /* 1 if 1984 is also "nineteen eighty-four" */
    int32_t inputs, state; /* the layers' widths, multiples of 32 */
    const uint8_t *folds;   /* [character][2] the symbols of U+0000 to U+024F, then of U+1E00 to U+1EFF */
    const uint8_t *accents; /* a letter, a combining mark less 0x300, and the letter that they make; ended by 0 */
    const uint8_t *words;   /* a number of symbols and of phones, and then those; ended by 0. A word may come twice */
    const uint8_t *letter_weights;  /* [row][inputs] plus 128 */
    const int8_t *middle_weights;   /* [state][inputs] */
    const uint8_t *history_weights; /* [row][state] plus 128 */
    const int8_t *sound_weights;    /* [sound + 3][state] */
    const uint16_t *first_sounds;   /* [letter + 1] */
    const uint8_t *sound_phones;    /* [sound][2] 0 for none */
    const uint8_t *log_add_q3;      /* [32] */
};

typedef struct {
    dvx_phones_said first, second; /* the second may be empty */
    int32_t doubt_q3;              /* how much less likely the second is */
} dvx_ways;

/* `word` has 1 to DVX_WORD_LETTERS letters. */
void dvx_guess_word(const dvx_speller *speller, const uint8_t *word, size_t length, dvx_ways *ways);

/* For a `name` that dvx_text_length takes. Whether it has a letter or a digit that the speller knows. */
bool dvx_can_spell(const dvx_speller *speller, const char *name);

/* If it has, the first way is not empty. What is past DVX_CONTACT_PHONES is left out. */
void dvx_spell_name(const dvx_speller *speller, const char *name, dvx_ways *ways);

#endif
