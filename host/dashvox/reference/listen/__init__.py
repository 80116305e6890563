"""The listening state machine, which joins the other parts."""
