/* Stands in for the phone and the map, from which a head unit gets these while it runs. The people are made up. */
static const dvx_list_entry contacts[] = {
    {.name = "Susan Miller"},
    {.name = "Susan", .value = "Susan Miller"},
    {.name = "Susan Baker"},
    {.name = "Susan", .value = "Susan Baker"},
    {.name = "Robert Wilson"},
    {.name = "Robert", .value = "Robert Wilson"},
};

/* A city's streets follow each other. */
static const struct {
    const char *city, *street, *short_name;
} streets[] = {
    {"Boston", "Beacon Street", "Beacon"},
    {"Boston", "Commonwealth Avenue", "Commonwealth"},
    {"Kansas City", "Grand Boulevard", "Grand"},
    {"Portland, Maine", "Congress Street", "Congress"},
    {"Portland, Maine", "Forest Avenue", "Forest"},
    {"Portland, Oregon", "Burnside Street", "Burnside"},
    {"Portland, Oregon", "Division Street", "Division"},
    {"Salt Lake City", "State Street", "State"},
};
