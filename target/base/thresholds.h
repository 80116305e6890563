/* The decoder's hand-set thresholds. Written by `python -m dashvox_codegen.emit` from thresholds.py, which explains
 * the units; do not edit. */
#ifndef DVX_THRESHOLDS_H
#define DVX_THRESHOLDS_H

/* ---- Front end ---- */

/* Voice activity detection (VAD) reports an onset after this many voiced frames in a row. */
#define DVX_ONSET_FRAMES 3
/* After an onset, decoding starts this far back. */
#define DVX_PRE_ROLL_FRAMES 40
/* Online CMN follows the peak level, which rises by this share of the distance to a louder frame. */
#define DVX_PEAK_RISE_SHIFT 2
/* The peak falls by this much in any other frame: 1 dB a second, in base-2 logarithms of energy. */
#define DVX_PEAK_DECAY_Q16 224
/* The second pass shrinks its bias toward zero, as if it had also seen this much speech without bias. */
#define DVX_BIAS_PRIOR_FRAMES 50

/* ---- Phone loop and step log ---- */

/* The cost that stands for a likelihood of zero, for a phone with none of the best Gaussians. */
#define DVX_UNSEEN_PHONE_Q3 1000
/* No phone costs more than this above the garbage model. */
#define DVX_MOST_PHONE_COST_Q3 72
/* The confidence features can look this far back. */
#define DVX_LOG_FRAMES 3072
/* The search can be restarted this far back. */
#define DVX_REPLAY_FRAMES 36
/* A step's envelope covers this much before it, and the transform's look-ahead after it. */
#define DVX_ENVELOPE_FRAMES 15
/* The level is rising if the look-ahead is louder than the recent frames by more than this. */
#define DVX_RISING_LEVEL 6

/* ---- Search ---- */

/* A competitor that merges this soon after a word begins differed in the word before. */
#define DVX_EARLY_MERGE_FRAMES 12
/* A semantically relevant word is penalised for being shorter than this, */
#define DVX_LEAST_WORD_FRAMES 8
/* plus this for each of its phones. */
#define DVX_LEAST_PHONE_FRAMES 3
/* Each result after the first adds this share to the search's tokens. */
#define DVX_TOKENS_PER_RESULT_PERCENT 10
/* Other meanings lie further behind than other sentences, so an N-best list by meaning widens the beam by this factor. */
#define DVX_MEANINGS_BEAM_FACTOR 2
/* A disabled intent stays in the search, so that its commands are refused. This cost only makes it lose an exact tie. */
#define DVX_DISABLED_INTENT_Q3 1

/* ---- Competitor words ---- */

/* The best Gaussians of a step are kept for rescoring if there was speech within this long. */
#define DVX_KEPT_QUIET_FRAMES 18
/* A competitor may begin and end this far outside the word that it competes with, */
#define DVX_COMPETITOR_REACH_FRAMES 18
/* but no more than this inside a neighbouring word. */
#define DVX_COMPETITOR_OVERLAP_FRAMES 6
/* Beside a neighbouring word, a competitor's outer phone may take a state of any context at this cost for each step. */
#define DVX_OTHER_CONTEXT_Q3 10
/* A competitor that falls this far behind the best of its set is pruned. */
#define DVX_COMPETITOR_BEAM_Q3 80
/* Common words may follow each other at this cost. */
#define DVX_SECOND_COMPETITOR_Q3 32
/* To act on a word's opposite is the worst error, and too rare in any speech to learn. So a word with opposites has one */
/* more factor. Its log odds are this times the compressed margin over them, which runs from -1 to 1. */
#define DVX_OPPOSITE_WEIGHT 7
/* Where a third word fits far better than both, that margin says little. So it counts as at most the margin over the */
/* best other competitor, plus this. */
#define DVX_OPPOSITE_ALLOWANCE_Q3 64
/* The ringing of a knock can fit a word as short as a function word. Its probability falls in proportion where less than */
/* this share of it is speech. */
#define DVX_LEAST_SPEECH_Q8 64
/* A near tie with another meaning is the commonest wrong action, and the trials have too few. So the sentence's score */
/* margin has a factor of its own. Its log odds are the weight times the margin, less the offset. */
#define DVX_TIE_WEIGHT_Q5 16
#define DVX_TIE_OFFSET_Q8 160
/* Words so far still sound like a command if the log odds that nothing else was said are this far below 0, because the */
/* filler model leads for the first steps of the next word. */
#define DVX_PROMISING_SLACK_Q8 384
/* A larger margin over the best competitor, or behind it, says no more. */
#define DVX_MOST_COMPETITOR_MARGIN_Q3 256

/* ---- Confidence ---- */

/* Speech in a pause is loud if it is at most this far below the words. */
#define DVX_LOUD_LEVEL 5
/* It is still the user's if it is at most this far below them, and else a background voice. */
#define DVX_NEAR_LEVEL 15
/* This much of a pause counts as adjacent to a word. */
#define DVX_ADJACENT_FRAMES 36
/* A phone that is held for longer than this in a pause is a hesitation. */
#define DVX_HESITATION_FRAMES 9
/* A sound is a hum if it holds its level for this long, */
#define DVX_HUM_FRAMES 60
/* to within this. */
#define DVX_HUM_RIPPLE_LEVEL 2
/* A typical step of speech costs this share of the filler cost. */
#define DVX_TYPICAL_COST_PERCENT 40
/* Averages over the other words of a sentence are smoothed with this many typical steps, */
#define DVX_PRIOR_STEPS 4
/* or with this many typical phones, */
#define DVX_PRIOR_PHONES 2
/* each of which has this cost. */
#define DVX_TYPICAL_PHONE_Q2 3
/* A word with at most this many phones, such as "the", may be reduced to nothing in fluent speech. */
#define DVX_FUNCTION_WORD_PHONES 2
/* When the reason for a rejection is chosen, a word or a slot is credible from this confidence on. */
#define DVX_CREDIBLE_PERMILLE 500
/* A slot that is the whole sentence and is below this confidence is reported as no command at all. */
#define DVX_HOPELESS_PERMILLE 100
/* A result that is not accepted is worth a question from this share of the threshold on. */
#define DVX_CONFIRM_PERCENT 20
/* Speech broke off if an unfinished hypothesis leads the best complete one by more than this share of the beam. */
#define DVX_BROKEN_OFF_BEAM_PERCENT 25

/* ---- Foreground ---- */

/* Only speech that lasts this long sets the foreground's level, so that a knock does not. */
#define DVX_VOICE_FRAMES 9
/* That level falls by this many 256ths of a level unit in each frame: 0.6 dB a second. */
#define DVX_VOICE_DECAY_Q8 3
/* Speech at most this far below that level is wholly foreground. */
#define DVX_FOREGROUND_LEVEL 11
/* Speech at least this far below it is wholly background. */
#define DVX_BACKGROUND_LEVEL 23
/* Faint speech is background only after a gap this long, because a sentence often trails off. */
#define DVX_GAP_FRAMES 27
/* A voice that is this much louder than the earlier one restarts the utterance, */
#define DVX_TAKEOVER_LEVEL 16
/* if the earlier one had spoken for this long. Less may be the soft start of a word. */
#define DVX_ESTABLISHED_FRAMES 75
/* The level of an accepted command, less this, is carried over to the next utterance. */
#define DVX_CARRY_OVER_LEVEL 18
/* The carried level falls by the elapsed samples shifted by this: 2 dB a second. */
#define DVX_CARRY_OVER_SHIFT 12

/* ---- Endpoint and listening ---- */

/* The endpoint comes this much later in the middle of a sentence. */
#define DVX_MID_SENTENCE_MS 1500
/* The decoder may sleep after this much silence. */
#define DVX_IDLE_MS 480
/* A shorter burst of speech does not end a silence. */
#define DVX_LEAST_SPEECH_MS 90
/* An utterance ends after this many steps at the latest, so that a step's number fits 16 bits. */
#define DVX_LONGEST_UTTERANCE_STEPS 60000
/* After an onset, the decoder takes this many queued frames for each new one until it has caught up. */
#define DVX_CATCH_UP_FRAMES 3
/* It has caught up after this long. No utterance ends sooner, and it stays awake for this long after any onset. */
#define DVX_SETTLING_FRAMES 64
/* After a wake phrase, this much speech gets a result even if it is no command. */
#define DVX_ANSWERED_FRAMES 24
/* In always-on listening, the second pass is spread over this long while new frames wait in the queue. */
#define DVX_SECOND_PASS_SPREAD_FRAMES 32
/* A wake phrase can be accepted for this long after it ends. */
#define DVX_WAKE_WINDOW_FRAMES 15
/* Each frame of a pause inside a wake phrase costs this much more, so that half a phrase is soon pruned. */
#define DVX_WAKE_PAUSE_Q3 1

/* ---- Run-time lists ---- */

/* Of two names with the same phones, one whose pronunciation is less likely by more than this is no candidate. */
#define DVX_HOMOPHONE_Q3 8
/* G2P also reads a foreign name as the slot's own language would. That pronunciation has this penalty. */
#define DVX_NATIVISED_Q3 24

#endif
