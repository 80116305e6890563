"""One driver's profile: what to say for enrolment, the methods, and the choice among them."""
