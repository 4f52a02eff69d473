package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/consumers/compare"
)

const maxSeeds = 1000

// experimentFlags is compare's input when it comes from a generator.
type experimentFlags struct {
	workload string
	set      []string
	vary     string
	seeds    int
}

func (e *experimentFlags) add(f *pflag.FlagSet) {
	f.StringVar(&e.workload, "generate", "", "compare on this `workload` of muster generate, not on files")
	f.StringArrayVar(&e.set, "set", nil, "give the workload a parameter, as `name=value`; may be repeated")
	f.StringVar(&e.vary, "vary", "", "repeat for each value of a parameter, as `name=a,b,c`")
	f.IntVar(&e.seeds, "seeds", 1, "give the mean over this many seeds of the workload")
	for _, name := range []string{"generate", "set", "vary", "seeds"} {
		markCommandLineOnly(f.Lookup(name))
	}
}

func (e *experimentFlags) check(paths []string) error {
	switch {
	case (e.workload == "") == (len(paths) == 0):
		return usagef("name either files or a workload to --generate")
	case e.workload == "" && (e.set != nil || e.vary != "" || e.seeds != 1):
		return usagef("--set, --vary and --seeds need --generate")
	case e.seeds < 1 || e.seeds > maxSeeds:
		return usagef("--seeds is %d; it must be from 1 to %d", e.seeds, maxSeeds)
	}
	return nil
}

// cases gives a case for each value of the varied parameter, and describes them in report.
func (e *experimentFlags) cases(report *compare.Report) ([]compare.Case, error) {
	kind, err := findWorkloadKind(e.workload)
	if err != nil {
		return nil, err
	}
	report.Title = strings.Join(append([]string{"Generated " + kind.name}, e.set...), ", ")
	if e.seeds > 1 {
		report.Title += fmt.Sprintf(" (mean of %d seeds)", e.seeds)
	}
	if e.vary == "" {
		samples, err := e.samples(kind, e.set)
		return []compare.Case{{Samples: samples}}, err
	}
	name, values, ok := strings.Cut(e.vary, "=")
	if !ok {
		return nil, usagef("--vary: %q is not name=a,b,c", e.vary)
	}
	report.Varied = name
	var cases []compare.Case
	for value := range strings.SplitSeq(values, ",") {
		value = strings.TrimSpace(value)
		if slices.ContainsFunc(cases, func(c compare.Case) bool { return c.Value == value }) {
			return nil, usagef("--vary: %s is given twice", value)
		}
		samples, err := e.samples(kind, append(slices.Clip(e.set), name+"="+value))
		if err != nil {
			return nil, err
		}
		cases = append(cases, compare.Case{Value: value, Samples: samples})
	}
	return cases, nil
}

// samples gives the workload under consecutive seeds.
func (e *experimentFlags) samples(kind workloadKind, parameters []string) ([]compare.Events, error) {
	flags := pflag.NewFlagSet(kind.name, pflag.ContinueOnError)
	workload := kind.bind(flags)
	for _, parameter := range parameters {
		if err := setParameter(flags, parameter); err != nil {
			return nil, usagef("%s: %w", kind.name, err)
		}
	}
	first, _ := flags.GetUint64("seed")
	var samples []compare.Events
	for i := range uint64(e.seeds) {
		_ = flags.Set("seed", strconv.FormatUint(first+i, 10)) // any uint64 will do
		events, err := workload.Events()
		if err != nil {
			return nil, usagef("%s: %w", kind.name, err)
		}
		samples = append(samples, compare.Infallible(events))
	}
	return samples, nil
}

func setParameter(flags *pflag.FlagSet, parameter string) error {
	name, value, ok := strings.Cut(parameter, "=")
	if !ok {
		return fmt.Errorf("%q is not name=value", parameter)
	}
	if flags.Lookup(name) == nil {
		var names []string
		flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		return fmt.Errorf("there is no parameter %q%s", name, didYouMean(name, names))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](flags.Set(name, value)); ok {
		return fmt.Errorf("%s: %w", name, explainValueError(invalid))
	}
	return nil
}

func findWorkloadKind(name string) (workloadKind, error) {
	var names []string
	for _, kind := range workloadKinds() {
		if kind.name == name {
			return kind, nil
		}
		names = append(names, kind.name)
	}
	return workloadKind{}, usagef("--generate: there is no workload %q; choose one of %s", name, strings.Join(names, ", "))
}
