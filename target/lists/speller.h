/* Grapheme-to-phoneme conversion (G2P): from a name in UTF-8 to a few pronunciations. The reference's g2p.py describes
 * the model. */
#ifndef DVX_SPELLER_H
#define DVX_SPELLER_H

#include "image.h"
#include "names.h"

#define DVX_MOST_VARIANTS 3 /* pronunciations of one name */
#define DVX_WORD_LETTERS (DVX_CONTACT_PHONES / 2) /* a longer word is read in pieces */
#define DVX_G2P_BEAM_Q3 28                        /* a hypothesis that is further behind the best is dropped */
#define DVX_G2P_BEAM_SIZE 4                       /* in the beam */
#define DVX_SPELLER_WIDTH 192                     /* of either layer, at most */
#define DVX_SPELLER_PHONES 127                    /* at most */
#define DVX_LETTER_SOUNDS 32                      /* of one letter, at most */

/* The network reads this many letters to either side, and tells this many distances from a word's end apart. */
#define DVX_G2P_REACH 5
#define DVX_G2P_PLACES 10

/* The symbols of a text: letters, then from here the digits, the full stop, the comma, and the signs that are read out. */
#define DVX_SYMBOL_ZERO 64
#define DVX_LATIN_END 0x250

/* Letters and phones count from 1. Letter 1 is the apostrophe; the vowels come next, and first among the phones. */
struct dvx_speller {
    const char *language; /* such as "en" */
    const char *phones;   /* their names, separated by spaces */
    int32_t phone_count, vowels;
    int32_t letters;       /* with 0, which stands beyond a word's ends */
    int32_t vowel_letters; /* the last of them */
    int32_t pairs_digits;  /* 1 if 1984 is also "nineteen eighty-four" */
    int32_t inputs, state; /* the layers' widths, multiples of 32 */
    /* [character][2] the symbols of U+0000 to U+024F, then of U+1E00 to U+1EFF. 128 marks a capital in the first, and
     * in the second one that counts only at a word's end. */
    const uint8_t *folds;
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

/* Pronunciation variants, the likeliest first. */
typedef struct {
    dvx_pronunciation said[DVX_MOST_VARIANTS];
    size_t count;
} dvx_variants;

typedef struct {
    int32_t cost_q3;
    uint8_t count, silent, vowels[2];
    uint8_t phones[2 + DVX_CONTACT_PHONES]; /* two zeros, and then from the word's end on */
} dvx_g2p_hypothesis;

/* Working memory that is too large for a stack. It is aligned to DVX_ALIGNMENT, and keeps nothing from one name to the
 * next. */
typedef struct {
    int32_t middle[DVX_SPELLER_WIDTH], costs_q3[DVX_LETTER_SOUNDS];
    int8_t signal[DVX_SPELLER_WIDTH];
    dvx_g2p_hypothesis beam[2][DVX_G2P_BEAM_SIZE];
    dvx_variants name, before, piece;
} dvx_g2p_workspace;

/* Sets the workspace's `piece`. `word` has 1 to DVX_WORD_LETTERS letters. Empty pronunciations are dropped, so there
 * may be none. */
void dvx_g2p_word(const dvx_speller *speller, const uint8_t *word, size_t length, dvx_g2p_workspace *workspace);

/* Whether the name has a letter or a digit that the G2P model knows. It must have passed dvx_text_length. */
bool dvx_g2p_can_convert(const dvx_speller *speller, const char *name);

/* Returns the same, and sets the workspace's `name`. Phones beyond DVX_CONTACT_PHONES are left out. */
bool dvx_g2p_name(const dvx_speller *speller, const char *name, dvx_g2p_workspace *workspace);

/* Reads a G2P model from a bundle. Returns whether no name can make it read outside its tables. */
bool dvx_read_speller(dvx_directory *directory, dvx_speller *speller);

#endif
