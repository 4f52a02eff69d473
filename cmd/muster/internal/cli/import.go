package cli

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/importer"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE --as task|worker",
		Short: "Turn another system's export into events",
		Long: `Turn each row of a CSV, .xlsx or JSON export into a task or a worker, and write
them as JSON Lines. Without --map, it suggests a mapping from the columns' names
and values.

FIELD is an event's field, or place or dest for both coordinates in one column,
or meta.NAME. COLUMN may be A+B, as for a date and a time of day. A column that
has a field's name needs no --map, and --map FIELD= leaves it out. With no id
column, the rows are numbered. --set fills a field wherever no column does; a
time may be an offset from the event's own, such as +2h.

A time of day alone takes its day from --date, or from the row's own time. An end
that shares its start's date and falls before it is on the next day. A bare number
takes its unit from its column's name, as in "Duration (min)", or from a flag.`,
		Example: `  muster import orders.csv --as task
  muster import orders.csv --as task --map 'id=Order No' --map time=Date+Time \
    --map place=Location --set duration_s=45m --set start_by=+4h \
    --tz Europe/Paris --out tasks.jsonl`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usagef("name one file, or - for standard input")
			}
			return nil
		},
	}
	f := cmd.Flags()
	f.SortFlags = false
	var o importer.Options
	f.StringVar((*string)(&o.As), "as", "", "`kind` of event that each row becomes: task or worker")
	maps := f.StringArray("map", nil, "take a field from a column, as `FIELD=COLUMN`; may be repeated")
	sets := f.StringArray("set", nil, "give a field a value, as `FIELD=VALUE`; may be repeated")
	f.StringVar(&o.Date, "date", "", "the `day` of times that are only a time of day, such as 2026-03-02")
	f.StringVar(&o.DurationUnit, "duration-unit", "", "`unit` of durations whose column names none: s, min or h")
	f.StringVar(&o.DistanceUnit, "distance-unit", "", "`unit` of distances whose column names none: km, m or mi")
	out := f.String("out", "-", "write the events to this `file`")
	f.Var((*areaValue)(&o.Area), "area", "refuse places outside south,west,north,east or plane:minx,miny,maxx,maxy")
	input := addFileFlags(f)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var mapErr, setErr error
		o.Map, mapErr = assignments("--map", *maps)
		o.Set, setErr = assignments("--set", *sets)
		o.Format, o.SkipBad, o.Stdin = input.format, input.skipBad, cmd.InOrStdin()
		if err := errors.Join(mapErr, setErr, o.Validate(), refuseOverwrite(args, *out)); err != nil {
			return usagef("%w", err)
		}
		return importFile(cmd, args[0], *out, o)
	}
	return cmd
}

func assignments(flag string, given []string) (map[string]string, error) {
	m := map[string]string{}
	for _, text := range given {
		field, value, ok := strings.Cut(text, "=")
		if field = strings.TrimSpace(field); !ok {
			return nil, usagef("%s %s: write the field, =, and then what it takes", flag, words.Quote(text))
		}
		if _, twice := m[field]; twice {
			return nil, usagef("%s names %s twice", flag, words.Name(field))
		}
		m[field] = value
	}
	return m, nil
}

func importFile(cmd *cobra.Command, path, out string, o importer.Options) error {
	report := &readReport{cmd: cmd}
	defer report.stop()
	o.Warn, o.Progress = report.warn, func(doneBytes int64) { report.progress(doneBytes, 0) }
	var result importer.Result
	err := writeOutput(cmd, out, func(w io.Writer) (err error) {
		result, err = importer.Convert(cmd.Context(), path, o, afterReport{w, report})
		return err
	})
	if mapping, ok := errors.AsType[*importer.MappingError](err); ok {
		return usagef("%w\n%s", err, mappingAdvice(cmd, path, mapping))
	} else if err != nil {
		return err
	}
	report.warn("imported " + plural(result.Events, string(o.As)) + ", and skipped " + plural(result.Skipped, "bad row"))
	return nil
}

// afterReport erases the progress line before events reach the same terminal.
type afterReport struct {
	w      io.Writer
	report *readReport
}

func (a afterReport) Write(p []byte) (int, error) {
	a.report.stop()
	return a.w.Write(p)
}

// mappingAdvice lists the columns, and repeats the command with the guesses added.
func mappingAdvice(cmd *cobra.Command, path string, m *importer.MappingError) string {
	const mostListed = 100
	var columns []string
	for _, column := range m.Columns[:min(len(m.Columns), mostListed)] {
		columns = append(columns, words.Name(column))
	}
	advice := "The columns are " + strings.Join(columns, ", ") + "."
	if len(m.Suggested) == 0 {
		return advice
	}
	command := cmd.CommandPath() + " " + shellWord(path)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch list, repeated := f.Value.(pflag.SliceValue); {
		case repeated:
			for _, value := range list.GetSlice() {
				command += " --" + f.Name + " " + shellWord(value)
			}
		case f.Value.Type() == "bool":
			command += " --" + f.Name + strings.TrimSuffix("="+f.Value.String(), "=true")
		default:
			command += " --" + f.Name + " " + shellWord(f.Value.String())
		}
	})
	for _, guess := range m.Suggested {
		command += " \\\n    --map " + shellWord(guess)
	}
	return advice + "\nSuggested mapping, from their names and values:\n\n  " + command + "\n"
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes text so that a shell takes it as one word and runs none of it.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
