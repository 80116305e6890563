/* A voice dialogue that calls a contact or enters an address. docs/tutorial-dialogue.md explains it.
 *
 * It reads 16 kHz samples with io_read, and writes what the car says and does with io_write, a line each. */
#include "dashvox_names.h"
#include "dashvox_tables.h"
#include "directory.h"
#include "io.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEXT_BYTES (DVX_CONTACT_NAME_BYTES + 1)
#define ANSWER_MS 6000
#define MOST_FAILURES 3 /* in a row; then the car gives up */
#define MOST_CHOICES 8
#define MOST_STREETS 250 /* of one city */

enum { COMMANDS, CITIES, STREETS }; /* the grammars, in the order of the build */

/* The things to ask for, and so the slots to fill. */
typedef enum { NOTHING, CONTACT, CITY, STREET, HOUSE, THINGS } thing;
typedef enum { IDLE, ASKING, CHOOSING, CHECKING, CONFIRMING } state;

static const int32_t slot_of[THINGS] = {0, DASHVOX_SLOT_CONTACT, DASHVOX_SLOT_CITY, DASHVOX_SLOT_STREET,
                                        DASHVOX_SLOT_NUMBER};

static unsigned char memory[DASHVOX_MEMORY_BYTES];
static dvx_decoder *decoder;
static const dvx_list *contact_list, *street_list;

static state now;
static thing wanted;
static char known[THINGS][TEXT_BYTES], choices[MOST_CHOICES][TEXT_BYTES];
static size_t choice_count;
static int failures;
static bool timed_out;

static void say(const char *text)
{
    size_t length = 0;
    while (text[length])
        length++;
    io_write(text, length);
}

static void say_line(const char *before, const char *text, const char *after)
{
    say(before);
    say(text);
    say(after);
    say("\n");
}

static void check(dvx_status status)
{
    if (status < DVX_OK)
        say_line("Error: ", dvx_status_text(status), "");
}

/* Copies one line, as a result lasts only until the next call. Returns the next line, or null. */
static const char *copy_line(char *to, const char *from)
{
    size_t length = 0;
    for (; *from && *from != '\n'; from++)
        if (length < TEXT_BYTES - 1)
            to[length++] = *from;
    to[length] = '\0';
    return *from ? from + 1 : NULL;
}

/* No decoder holds the former streets while these are made, as only the grammar STREETS is given them. */
static void make_street_list(const char *city)
{
    static unsigned char room[DASHVOX_LIST_BYTES_STREET];
    static dvx_list_entry entries[2 * MOST_STREETS];
    size_t count = 0;
    for (size_t i = 0; i < COUNT(streets) && count < COUNT(entries); i++) {
        if (dvx_id(streets[i].city) == dvx_id(city)) {
            entries[count++] = (dvx_list_entry){.name = streets[i].street};
            entries[count++] = (dvx_list_entry){.name = streets[i].short_name, .value = streets[i].street};
        }
    }
    check(dvx_make_list(&street_list, room, sizeof room, dashvox_grammars[STREETS], dashvox_all_spellers, entries, count,
                        NULL));
}

/* ---- What the car listens for and says in each state ---- */

static void listen_for(int32_t first, int32_t second)
{
    const int32_t intents[] = {first, second, DASHVOX_INTENT_CANCEL};
    check(dvx_set_tables(decoder, dashvox_grammars[COMMANDS]));
    if (wanted == CONTACT || now == IDLE)
        check(dvx_set_list(decoder, DASHVOX_SLOT_CONTACT, contact_list));
    check(dvx_enable_intents(decoder, intents, now == IDLE ? 2 : 3));
}

static void ask_for_thing(void)
{
    if (wanted == CONTACT) {
        listen_for(DASHVOX_INTENT_NAME, DASHVOX_INTENT_CALL);
        say("Car: Whom shall I call?\n");
    } else if (wanted == CITY) {
        check(dvx_set_tables(decoder, dashvox_grammars[CITIES]));
        say("Car: Which city?\n");
    } else if (wanted == STREET) {
        check(dvx_set_tables(decoder, dashvox_grammars[STREETS]));
        check(dvx_set_list(decoder, DASHVOX_SLOT_STREET, street_list));
        say_line("Car: Which street in ", known[CITY], "?");
    } else {
        listen_for(DASHVOX_INTENT_HOUSE, DASHVOX_INTENT_HOUSE);
        say_line("Car: Which number in ", known[STREET], "?");
    }
}

static void offer_choices(void)
{
    listen_for(DASHVOX_INTENT_CHOICE, wanted == CONTACT ? DASHVOX_INTENT_NAME : DASHVOX_INTENT_CHOICE);
    say("Car: Which one?");
    for (size_t i = 0; i < choice_count; i++) {
        const char number[] = {' ', (char)('1' + i), ':', ' ', '\0'};
        say(number);
        say(choices[i]);
        say(".");
    }
    say("\n");
}

static void say_address(const char *before, const char *after)
{
    say(before);
    say(known[HOUSE]);
    say(" ");
    say(known[STREET]);
    say_line(", ", known[CITY], after);
}

static void enter(state next)
{
    now = next;
    if (now == IDLE) {
        listen_for(DASHVOX_INTENT_CALL, DASHVOX_INTENT_ADDRESS);
        return;
    }
    if (now == ASKING)
        ask_for_thing();
    else if (now == CHOOSING)
        offer_choices();
    else
        listen_for(DASHVOX_INTENT_YES, DASHVOX_INTENT_NO);
    if (now == CHECKING)
        say_line("Car: Did you say ", known[wanted], "?");
    else if (now == CONFIRMING && wanted == CONTACT)
        say_line("Car: Call ", known[CONTACT], "?");
    else if (now == CONFIRMING)
        say_address("Car: Go to ", "?");
    check(dvx_await_answer(decoder, ANSWER_MS));
}

/* ---- Transitions ---- */

static void ask_for(thing next)
{
    wanted = next;
    enter(ASKING);
}

/* The wanted thing is known. */
static void go_on(void)
{
    if (wanted == CITY)
        make_street_list(known[CITY]);
    if (wanted == CITY || wanted == STREET)
        ask_for(wanted == CITY ? STREET : HOUSE);
    else
        enter(CONFIRMING);
}

static void fail(void)
{
    const bool gives_up = ++failures == MOST_FAILURES;
    say(gives_up ? "Car: Let's try again later.\n" : "Car: Sorry?\n");
    enter(gives_up ? IDLE : now);
}

static void take_thing(const dvx_result *result)
{
    const char *const text = dvx_slot_text(result, slot_of[wanted]);
    choice_count = 0;
    for (const char *next = result->candidates; next && choice_count < MOST_CHOICES;)
        next = copy_line(choices[choice_count++], next);
    if (text)
        copy_line(known[wanted], text);
    if (choice_count)
        enter(CHOOSING);
    else if (!text)
        enter(ASKING);
    else if (result->accepted || wanted == CONTACT || wanted == HOUSE) /* a confirmation follows those anyway */
        go_on();
    else
        enter(CHECKING);
}

static void take_choice(const dvx_result *result)
{
    const size_t place = (size_t)(*dvx_slot_text(result, DASHVOX_SLOT_NUMBER) - '1');
    if (place >= choice_count) {
        fail();
        return;
    }
    copy_line(known[wanted], choices[place]);
    go_on();
}

static void take_yes(void)
{
    if (now == CHECKING) {
        go_on();
        return;
    }
    if (wanted == CONTACT)
        say_line("Calling ", known[CONTACT], "");
    else
        say_address("Navigating to ", "");
    enter(IDLE);
}

/* Only an accepted result leads to an action. One that is plausible or ambiguous may lead to a question. */
static void take_result(const dvx_result *result)
{
    const bool may_ask = (result->confirm || result->candidates) && dvx_slot_text(result, slot_of[now == IDLE ? CONTACT : wanted]);
    const int32_t intent = dvx_id(result->intent);
    if (!result->accepted && (!may_ask || intent == DASHVOX_INTENT_CHOICE)) {
        if (now != IDLE)
            fail();
        return;
    }
    failures = 0;
    switch (intent) {
    case DASHVOX_INTENT_CALL:
        wanted = CONTACT;
        take_thing(result);
        break;
    case DASHVOX_INTENT_ADDRESS:
        ask_for(CITY);
        break;
    case DASHVOX_INTENT_CHOICE:
        take_choice(result);
        break;
    case DASHVOX_INTENT_YES:
        take_yes();
        break;
    case DASHVOX_INTENT_CANCEL:
        say("Car: Cancelled.\n");
        enter(IDLE);
        break;
    default: /* a name, a place, a number, or "no" with or without the right name */
        take_thing(result);
        break;
    }
}

/* A listener must not call its decoder, so the timeout is dealt with after dvx_feed. */
static void on_event(void *user, const dvx_event *event)
{
    (void)user;
    timed_out = event->kind == DVX_EVENT_TIMEOUT;
}

int main(void)
{
    static unsigned char room[DASHVOX_LIST_BYTES_CONTACT];
    int16_t samples[160];
    dvx_config config = dvx_default_config();
    config.mode = DVX_ALWAYS_ON;
    config.confirm = true;
    check(dvx_init(&decoder, memory, sizeof memory, dashvox_grammars[COMMANDS], &config));
    check(dvx_make_list(&contact_list, room, sizeof room, dashvox_grammars[COMMANDS], dashvox_all_spellers, contacts,
                        COUNT(contacts), NULL));
    dvx_set_listener(decoder, on_event, NULL);
    enter(IDLE);
    for (size_t count; decoder && (count = io_read(samples, sizeof samples) / sizeof *samples) > 0;) {
        for (size_t done = 0, used; done < count; done += used) {
            if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
                take_result(dvx_get_result(decoder, 0));
            else if (timed_out)
                fail();
            timed_out = false;
        }
    }
    return 0;
}
