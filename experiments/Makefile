# The three papers' experiments. Run `make reproduce` in the folder above; -j works.
OUT ?= build/reproduce
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
PREPARE := python -m experiments.prepare

stems = $(basename $(notdir $(wildcard $(DATA)/$1)))
TABLE_1 := $(call stems,discords/*.txt)
RESULTS := sine.csv $(foreach beta,0.7 0.5 0.3 0.1,synthetic-$(beta).csv) \
  $(TABLE_1:%=%.rra.csv) $(TABLE_1:%=%.discords.csv) \
  $(if $(call stems,discords/dutch-power.txt),holidays.csv) \
  $(if $(call stems,gps/commute.csv),detour.csv) \
  $(patsubst %,%.beats.csv,$(call stems,mitbih/*.csv)) \
  $(patsubst %,%.motifs.csv,$(call stems,tompa/*.fasta))

.PHONY: table
table: $(RESULTS:%=$(OUT)/%)
	@python -m experiments.table $(OUT) $(DATA)

$(OUT):
	mkdir -p $@

# Tarzan

$(OUT)/sine-%.txt: experiments/prepare.py | $(OUT)
	$(PREPARE) sine $* >$@
$(OUT)/sine.parquet: $(OUT)/sine-normal.txt
	surprise discretize --method slope -w 12 -a 4 $< | surprise build-tree -o $@
$(OUT)/sine.csv: $(OUT)/sine.parquet $(OUT)/sine-odd.txt
	surprise discretize --like $^ | surprise tarzan -r $< -l 4 --score log-ratio --top 1 -o $@

$(OUT)/winter.parquet: $(DATA)/discords/dutch-power.txt | $(OUT)
	sed -n 481,7872p $< | surprise discretize --method mean -w 16 -a 4 | surprise build-tree -o $@
$(OUT)/holidays.csv: $(DATA)/discords/dutch-power.txt $(OUT)/winter.parquet
	tail -n +7873 $< | surprise discretize --like $(OUT)/winter.parquet | \
	  surprise tarzan -r $(OUT)/winter.parquet -l 4 --block 672 --top 3 -o $@

# Grammar-based anomalies

setting = $(shell grep '^$*.txt,' $(DATA)/discords/settings.csv | cut -d, -f$1)

$(OUT)/%.grammar.parquet: $(DATA)/discords/%.txt $(DATA)/discords/settings.csv | $(OUT)
	surprise discretize -w $(call setting,2) -p $(call setting,3) -a $(call setting,4) --flat 0 $< | \
	  surprise sequitur -o $@
$(OUT)/%.rra.csv: $(OUT)/%.grammar.parquet
	surprise rra --flat 0 $< -o $@
$(OUT)/%.discords.csv: $(DATA)/discords/%.txt $(DATA)/discords/settings.csv | $(OUT)
	surprise discords -w $(call setting,2) --flat 0 --top 1 $< -o $@

$(OUT)/detour.csv: $(DATA)/gps/commute.csv | $(OUT)
	surprise hilbert $< | surprise discretize -w 350 -p 15 -a 4 | surprise sequitur | \
	  surprise density --top 50 -o $@

# Core pattern sets

$(OUT)/synthetic-%.csv: experiments/synthetic.py | $(OUT)
	$(PREPARE) synthetic $* >$@

$(OUT)/%.normal.csv: $(DATA)/mitbih/%.csv | $(OUT)
	awk -F, 'NR == 1 { print "series,symbol"; next } $$3 != "N" { run++; next } { print run + 0 "," $$2 }' $< >$@
$(OUT)/%.beats.csv: $(OUT)/%.normal.csv $(DATA)/mitbih/%.csv
	surprise coreset --max-length 10 --occurrences -r $^ -o $@

$(OUT)/%.background: $(DATA)/tompa/%.fasta | $(OUT)
	$(PREPARE) background $< >$@
$(OUT)/%.motifs.csv: $(OUT)/%.background $(DATA)/tompa/%.fasta experiments/motifs.setting
	surprise coreset $$(<experiments/motifs.setting) -r $< $(DATA)/tompa/$*.fasta -o $@
