/* A QEMU plugin that counts guest instructions. At exit it writes "address length runs" for each block of code to
 * counts.txt. Whenever a block at a "markN=ADDRESS" starts, it writes "address total" to marks.txt. That total is of
 * instructions, or of costs if there is a costs.txt with "address length cost" for each block.
 * Distributions ship no plugin header, so the entry points are declared here; these have been the
 * same in every version of the interface. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct qemu_block;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*call)(uint64_t, struct qemu_block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_block *code, void (*call)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*call)(uint64_t, void *), void *data);
size_t qemu_plugin_tb_n_insns(const struct qemu_block *code);
uint64_t qemu_plugin_tb_vaddr(const struct qemu_block *code);

int qemu_plugin_version = INTERFACE_VERSION;

static struct block {
    uint64_t address, length, cost, runs;
    struct block *next;
} *blocks, *costs;
static uint64_t marks[8], total;
static int mark_count;
static FILE *mark_file;

static void on_execute(unsigned cpu, void *data)
{
    struct block *block = data;
    (void)cpu;
    block->runs++;
    total += block->cost;
}

static void on_mark(unsigned cpu, void *data)
{
    fprintf(mark_file, "%" PRIu64 " %" PRIu64 "\n", ((struct block *)data)->address, total);
    on_execute(cpu, data);
}

static struct block *prepend(struct block *list, uint64_t address, uint64_t length, uint64_t cost)
{
    struct block *block = malloc(sizeof *block);
    if (!block)
        abort();
    *block = (struct block){address, length, cost, 0, list};
    return block;
}

static void on_translate(uint64_t id, struct qemu_block *code)
{
    const uint64_t length = qemu_plugin_tb_n_insns(code);
    struct block *const block = blocks = prepend(blocks, qemu_plugin_tb_vaddr(code), length, length);
    (void)id;
    for (const struct block *known = costs; known; known = known->next)
        if (known->address == block->address && known->length == length)
            block->cost = known->cost;
    int marked = 0;
    for (int i = 0; i < mark_count; i++)
        marked |= marks[i] == block->address;
    qemu_plugin_register_vcpu_tb_exec_cb(code, marked ? on_mark : on_execute, 0, block);
}

static void on_end(uint64_t id, void *data)
{
    FILE *file = fopen("counts.txt", "w");
    (void)id, (void)data;
    for (const struct block *block = blocks; file && block; block = block->next)
        fprintf(file, "%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", block->address, block->length, block->runs);
    if (file)
        fclose(file);
    fclose(mark_file);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv)
{
    (void)info;
    for (int i = 0; i < argc && mark_count < 8; i++)
        mark_count += sscanf(argv[i], "mark%*d=%" SCNu64, &marks[mark_count]) == 1;
    FILE *const file = fopen("costs.txt", "r");
    for (uint64_t at, length, cost; file && fscanf(file, "%" SCNu64 "%" SCNu64 "%" SCNu64, &at, &length, &cost) == 3;)
        costs = prepend(costs, at, length, cost);
    if (file)
        fclose(file);
    if (!(mark_file = fopen("marks.txt", "w")))
        return 1;
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translate);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
