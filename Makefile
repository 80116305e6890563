BIN = .venv/bin
# Real speech from Debian's pocketsphinx-testdata: someone naming playing cards.
CARDS = /usr/share/pocketsphinx/test/data/cards

demo:
	ci/setup
	$(BIN)/dashvox build --grammar examples/cards.jsgf --board cortex-a9 -o build/demo
	$(BIN)/dashvox run build/demo $(CARDS)/*.wav
	$(BIN)/dashvox verify build/demo $(CARDS)/*.wav

test:
	ci/setup test
	$(MAKE) check SELECT='-m "not slow"'

test-all:
	ci/setup test
	$(MAKE) check

check:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(SELECT)

.PHONY: demo test test-all check
