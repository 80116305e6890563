"""The decoder's hand-set thresholds. The Python reference imports them, and thresholds.h is written from this file.

A name ends in its unit:

    _FRAMES, _MS, _STEPS  10 ms frames, milliseconds, and steps of the feature transform
    _LEVEL                eighths of a nat of energy, which is 0.54 dB
    _Q2, _Q3, _Q8, _Q16   fixed point with that many fractional bits; costs are in nats
    _SHIFT                a division by that power of two
    _PERCENT, _PERMILLE   hundredths and thousandths

The confidence model is fitted with these values, so calibrate again after changing one. Settings that differ between
models are in the tables instead. Each line here is a comment, or a name and a whole number.
"""

# ---- Front end ----

# Voice activity detection (VAD) reports an onset after this many voiced frames in a row.
ONSET_FRAMES = 3
# After an onset, decoding starts this far back.
PRE_ROLL_FRAMES = 40
# Online CMN follows the peak level, which rises by this share of the distance to a louder frame.
PEAK_RISE_SHIFT = 2
# The peak falls by this much in any other frame: 1 dB a second, in base-2 logarithms of energy.
PEAK_DECAY_Q16 = 224
# The second pass shrinks its bias toward zero, as if it had also seen this much speech without bias.
BIAS_PRIOR_FRAMES = 50

# ---- Phone loop and step log ----

# The cost that stands for a likelihood of zero, for a phone with none of the best Gaussians.
UNSEEN_PHONE_Q3 = 1000
# No phone costs more than this above the garbage model.
MOST_PHONE_COST_Q3 = 72
# The confidence features can look this far back.
LOG_FRAMES = 3072
# The search can be restarted this far back.
REPLAY_FRAMES = 36
# A step's envelope covers this much before it, and the transform's look-ahead after it.
ENVELOPE_FRAMES = 15
# The level is rising if the look-ahead is louder than the recent frames by more than this.
RISING_LEVEL = 6

# ---- Search ----

# A competitor that merges this soon after a word begins differed in the word before.
EARLY_MERGE_FRAMES = 12
# A semantically relevant word is penalised for being shorter than this,
LEAST_WORD_FRAMES = 8
# plus this for each of its phones.
LEAST_PHONE_FRAMES = 3
# Each result after the first adds this share to the search's tokens.
TOKENS_PER_RESULT_PERCENT = 10
# Other meanings lie further behind than other sentences, so an N-best list by meaning widens the beam by this factor.
MEANINGS_BEAM_FACTOR = 2
# A disabled intent stays in the search, so that its commands are refused. This cost only makes it lose an exact tie.
DISABLED_INTENT_Q3 = 1

# ---- Competitor words ----

# The best Gaussians of a step are kept for rescoring if there was speech within this long.
KEPT_QUIET_FRAMES = 18
# A competitor may begin and end this far outside the word that it competes with,
COMPETITOR_REACH_FRAMES = 18
# but no more than this inside a neighbouring word.
COMPETITOR_OVERLAP_FRAMES = 6
# Beside a neighbouring word, a competitor's outer phone may take a state of any context at this cost for each step.
OTHER_CONTEXT_Q3 = 10
# A competitor that falls this far behind the best of its set is pruned.
COMPETITOR_BEAM_Q3 = 80
# Common words may follow each other at this cost.
SECOND_COMPETITOR_Q3 = 32
# To act on a word's opposite is the worst error, and too rare in any speech to learn. So a word with opposites has one
# more factor. Its log odds are this times the compressed margin over them, which runs from -1 to 1.
OPPOSITE_WEIGHT = 7
# Where a third word fits far better than both, that margin says little. So it counts as at most the margin over the
# best other competitor, plus this.
OPPOSITE_ALLOWANCE_Q3 = 64
# The ringing of a knock can fit a word as short as a function word. Its probability falls in proportion where less than
# this share of it is speech.
LEAST_SPEECH_Q8 = 64
# A near tie with another meaning is the commonest wrong action, and the trials have too few. So the sentence's score
# margin has a factor of its own. Its log odds are the weight times the margin, less the offset.
TIE_WEIGHT_Q5 = 16
TIE_OFFSET_Q8 = 160
# Words so far still sound like a command if the log odds that nothing else was said are this far below 0, because the
# filler model leads for the first steps of the next word.
PROMISING_SLACK_Q8 = 384
# A larger margin over the best competitor, or behind it, says no more.
MOST_COMPETITOR_MARGIN_Q3 = 256

# ---- Confidence ----

# Speech in a pause is loud if it is at most this far below the words.
LOUD_LEVEL = 5
# It is still the user's if it is at most this far below them, and else a background voice.
NEAR_LEVEL = 15
# This much of a pause counts as adjacent to a word.
ADJACENT_FRAMES = 36
# A phone that is held for longer than this in a pause is a hesitation.
HESITATION_FRAMES = 9
# A sound is a hum if it holds its level for this long,
HUM_FRAMES = 60
# to within this.
HUM_RIPPLE_LEVEL = 2
# A typical step of speech costs this share of the filler cost.
TYPICAL_COST_PERCENT = 40
# Averages over the other words of a sentence are smoothed with this many typical steps,
PRIOR_STEPS = 4
# or with this many typical phones,
PRIOR_PHONES = 2
# each of which has this cost.
TYPICAL_PHONE_Q2 = 3
# A word with at most this many phones, such as "the", may be reduced to nothing in fluent speech.
FUNCTION_WORD_PHONES = 2
# When the reason for a rejection is chosen, a word or a slot is credible from this confidence on.
CREDIBLE_PERMILLE = 500
# A slot that is the whole sentence and is below this confidence is reported as no command at all.
HOPELESS_PERMILLE = 100
# A result that is not accepted is worth a question from this share of the threshold on.
CONFIRM_PERCENT = 20
# Speech broke off if an unfinished hypothesis leads the best complete one by more than this share of the beam.
BROKEN_OFF_BEAM_PERCENT = 25

# ---- Foreground ----

# Only speech that lasts this long sets the foreground's level, so that a knock does not.
VOICE_FRAMES = 9
# That level falls by this many 256ths of a level unit in each frame: 0.6 dB a second.
VOICE_DECAY_Q8 = 3
# Speech at most this far below that level is wholly foreground.
FOREGROUND_LEVEL = 11
# Speech at least this far below it is wholly background.
BACKGROUND_LEVEL = 23
# Faint speech is background only after a gap this long, because a sentence often trails off.
GAP_FRAMES = 27
# A voice that is this much louder than the earlier one restarts the utterance,
TAKEOVER_LEVEL = 16
# if the earlier one had spoken for this long. Less may be the soft start of a word.
ESTABLISHED_FRAMES = 75
# The level of an accepted command, less this, is carried over to the next utterance.
CARRY_OVER_LEVEL = 18
# The carried level falls by the elapsed samples shifted by this: 2 dB a second.
CARRY_OVER_SHIFT = 12

# ---- Endpoint and listening ----

# The endpoint comes this much later in the middle of a sentence.
MID_SENTENCE_MS = 1500
# The decoder may sleep after this much silence.
IDLE_MS = 480
# A shorter burst of speech does not end a silence.
LEAST_SPEECH_MS = 90
# An utterance ends after this many steps at the latest, so that a step's number fits 16 bits.
LONGEST_UTTERANCE_STEPS = 60000
# After an onset, the decoder takes this many queued frames for each new one until it has caught up.
CATCH_UP_FRAMES = 3
# It has caught up after this long. No utterance ends sooner, and it stays awake for this long after any onset.
SETTLING_FRAMES = 64
# After a wake phrase, this much speech gets a result even if it is no command.
ANSWERED_FRAMES = 24
# In always-on listening, the second pass is spread over this long while new frames wait in the queue.
SECOND_PASS_SPREAD_FRAMES = 32
# A wake phrase can be accepted for this long after it ends.
WAKE_WINDOW_FRAMES = 15
# Each frame of a pause inside a wake phrase costs this much more, so that half a phrase is soon pruned.
WAKE_PAUSE_Q3 = 1

# ---- Run-time lists ----

# Of two names with the same phones, one whose pronunciation is less likely by more than this is no candidate.
HOMOPHONE_Q3 = 8
# G2P also reads a foreign name as the slot's own language would. That pronunciation has this penalty.
NATIVISED_Q3 = 24
