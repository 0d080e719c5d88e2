/* Takes and gives up a loan's references. */
#include "message/loan.h"

#include "message/message.h"

void loan_secure(struct loan *loan)
{
    if (!loan)
        return;
    for (size_t i = 0; i < loan->count; i++)
        loan->messages[i]->references++;
    if (loan->lender)
        *loan->lender = NULL;
    loan->lender = NULL;
}

void loan_end(struct loan *loan)
{
    if (loan->lender) {
        *loan->lender = NULL;
        return;
    }
    for (size_t i = 0; i < loan->count; i++)
        message_release(loan->messages[i]);
}
