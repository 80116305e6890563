BIN = .venv/bin
# Real speech from Debian's pocketsphinx-testdata: someone naming playing cards.
CARDS = /usr/share/pocketsphinx/test/data/cards
# One worker of pytest for each processor. Each takes whole files, and makes its own builds.
WORKERS = -n logical --maxprocesses 8
# `make quick` runs these files, without the tests in them that build firmware or take longest.
QUICK = tests/acoustics tests/compiler tests/corpus tests/files tests/grammar tests/language \
	tests/engines/test_recognition.py tests/target/confidence tests/target/lists tests/target/test_structure.py \
	tests/target/listen/test_foreground.py tests/target/listen/test_listening.py tests/target/listen/test_second_pass.py \
	tests/checks/test_evaluate.py tests/release/test_interfaces.py tests/test_docs.py tests/test_formats.py
NOT_QUICK = builds_and_verifies or its_own_tables or keeps_its_fields or commands_run or python_example or \
	more_labels_than or a_changed_unit

demo:
	ci/setup
	$(BIN)/dashvox build --grammar examples/cards.jsgf --board cortex-a9 -o build/demo
	$(BIN)/dashvox run build/demo $(CARDS)/*.wav
	$(BIN)/dashvox verify build/demo $(CARDS)/*.wav

quick:
	ci/setup test
	$(MAKE) check SELECT='$(QUICK) -m "not slow" -k "not ($(NOT_QUICK))"'

test:
	ci/setup test
	$(MAKE) check SELECT='-m "not slow"'

test-all:
	ci/setup test
	$(MAKE) check

test-lowest:
	ci/setup test
	ci/lowest

check:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest $(WORKERS) --dist loadfile --no-loadscope-reorder $(SELECT)

.PHONY: demo quick test test-all test-lowest check
