// With four tones, each symbol carries a bit of two words. Once one word is known, it leaves two
// tones to choose from for each bit of the other, and not four.
#pragma once

#include "flex/words.h"

// A block of one phase: what each soft bit would be if its partner were 0, and if it were 1.
typedef pt_flex_soft_block_t pt_flex_given_t[2];

// Judges a block's `words` again, if the partners can help any of them.
void pt_flex_consult_partners(const pt_flex_soft_word_t *soft, const pt_flex_soft_block_t *given,
                              pt_flex_word_t *words, const pt_flex_word_t *partners);
