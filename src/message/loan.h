/* A loan keeps the specs of some messages as they are, for another thread to read, even if their
 * owner destroys them. It takes a reference to each only when the owner is about to, so lending
 * thousands costs no visit to each one's memory. */
#pragma once

#include <stddef.h>

struct message;

struct loan {
    struct message **messages; /* the borrower's array */
    size_t count;
    struct loan **lender; /* the owner's pointer to this loan; NULL once it is secured */
};

/* Takes the references, and cuts the tie to the owner. Does nothing with NULL. */
void loan_secure(struct loan *loan);

void loan_end(struct loan *loan);
