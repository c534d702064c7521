PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)
SOURCES := pyproject.toml setup.py $(shell find spacy_nonproj -name "*.pyx" -o -name "*.pxd" -o -name "*.[ch]")
COMPILED := $(subst /,.,$(basename $(filter %.pyx,$(SOURCES))))
COG = cog -P -n utf-8 -I scripts -p "from reference_tables import *" --verbosity=1
REFERENCE := $(wildcard docs/reference/*.md docs/reference/commands/*.md)
FUZZ_SECONDS ?= 60
REPOSITORIES ?= https://github.com
# The tests read what `make test-data` has fetched, unless they are pointed elsewhere.
export NONPROJ_TEST_DATA ?= $(wildcard .test-data)

.PHONY: demo test test-data lint configs manual reference pictures oldest fuzz stress sanitize

demo: $(VENV)/.installed
	python -m spacy project run train
	python examples/demo.py training/model-best

test: $(VENV)/.test-tools
	python -m pytest --numprocesses auto --maxprocesses 4 --maxschedchunk 1

test-data:
	$(PYTHON) scripts/fetch_test_data.py .test-data $(REPOSITORIES)

lint: $(VENV)/.test-tools
	ruff check .
	ruff format --check .
	cython-lint $(filter %.pyx %.pxd,$(SOURCES))
	$(COG) --check $(REFERENCE)
	mypy
	python -m mypy.stubtest --mypy-config-file pyproject.toml --ignore-disjoint-bases \
		--allowlist tests/stubtest-allowlist.txt $(COMPILED)

configs: $(VENV)/.installed
	python scripts/write_configs.py

manual: $(VENV)/.test-tools
	sphinx-build --fail-on-warning --fresh-env --quiet docs build/manual

reference: $(VENV)/.test-tools
	$(COG) -r $(REFERENCE)

pictures: $(VENV)/.test-tools
	python scripts/draw_pictures.py docs/pictures

# The newest release of each dependency is tested above. This tests the oldest that we declare.
oldest: $(VENV)/.test-tools
	rm -rf build/oldest && $(PYTHON) -m venv build/oldest
	python scripts/oldest.py > build/oldest/requirements.txt
	build/oldest/bin/python -m pip install --quiet -r build/oldest/requirements.txt pytest
	build/oldest/bin/python -m pip install --quiet --no-deps .
	cd build/oldest && PYTHONSAFEPATH=1 bin/python -m pytest --noconftest -q ../../tests/installed

fuzz: $(VENV)/.test-tools
	python -m pip install --quiet atheris
	mkdir -p build/fuzz
	python tests/fuzz_readers.py build/fuzz -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/

stress: $(VENV)/.installed
	python tests/stress_commands.py build/stress

# Builds a copy with bounds checks and AddressSanitizer, and runs the tests of the compiled core.
sanitize: $(VENV)/.test-tools
	python -m pip install --quiet --upgrade cython setuptools
	rm -rf build/sanitize && mkdir -p build/sanitize
	tar c --exclude '*.so' spacy_nonproj benchmarks configs examples tests setup.py pyproject.toml README.md LICENSE | tar x -C build/sanitize
	cd build/sanitize && CC=gcc NONPROJ_SANITIZE=1 python setup.py --quiet build_ext --inplace
	cd build/sanitize && ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		python -m pytest -W error::pytest.PytestUnraisableExceptionWarning --capture=sys \
		tests/syntax tests/model/kernels/test_matrix.py tests/model/encoder \
		tests/model/decoding/test_running.py \
		tests/model/layers tests/model/tasks tests/model/scorers tests/pipeline/test_contract.py \
		tests/pipeline/test_tokenizer.py

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) | $(VENV)/bin/python
	python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test-tools: $(SOURCES) | $(VENV)/bin/python
	python -m pip install --quiet --editable '.[test,ray]'
	touch $@ $(VENV)/.installed
