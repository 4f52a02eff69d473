package cli

import (
	"context"
	"io"
	"iter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/schemas"
)

// fileFlags says how to read files.
type fileFlags struct {
	skipBad bool
	format  files.Format
	archive func(context.Context, io.Reader) iter.Seq2[schemas.Event, error] // nil refuses archives
}

func addFileFlags(flags *pflag.FlagSet) *fileFlags {
	f := &fileFlags{}
	flags.BoolVar(&f.skipBad, "skip-bad", false, "go on without bad rows, and list them")
	flags.StringVar(&f.format.TZ, "tz", "", "time `zone` of times that name none, such as America/New_York")
	flags.StringVar(&f.format.DateOrder, "date-order", "", "`order` of a date such as 3/4/2025: dmy, mdy or ymd")
	flags.StringVar(&f.format.DST, "dst", "", "`reading` of an hour that daylight saving repeats or skips: earlier or later")
	flags.StringVar(&f.format.Decimal, "decimal", "", "decimal `mark` of a number such as 1,234: point or comma")
	flags.StringVar(&f.format.NumericTimes, "numeric-times", "", "`kind` of a time such as 46027.5: unix, or a spreadsheet's serial")
	flags.StringVar(&f.format.Encoding, "encoding", "", "code `page` of text that is not Unicode, such as windows-1251")
	flags.StringVar(&f.format.Sheet, "sheet", "", "`name` of the sheet to read in a workbook")
	return f
}

// open checks every row of the files. Close the source when done.
func (f *fileFlags) open(cmd *cobra.Command, paths []string, area schemas.Area) (*files.Source, error) {
	if err := f.format.Validate(); err != nil {
		return nil, usagef("%w", err)
	}
	report := readReport{cmd: cmd}
	defer report.stop()
	return files.Open(cmd.Context(), paths, files.Options{
		Format:   f.format,
		SkipBad:  f.skipBad,
		Area:     area,
		Archive:  f.archive,
		Stdin:    cmd.InOrStdin(),
		Warn:     report.warn,
		Progress: report.progress,
	})
}

// readReport shows progress and warnings without one writing over the other.
type readReport struct {
	cmd    *cobra.Command
	line   *terminal.Progress
	doneKB int64
}

func (r *readReport) progress(doneBytes, totalBytes int64) {
	if r.line == nil {
		r.line, r.doneKB = terminal.StartProgress(r.cmd.ErrOrStderr(), "checking", "kB", totalBytes/1000), 0
	}
	r.line.Add(doneBytes/1000 - r.doneKB)
	r.doneKB = doneBytes / 1000
}

func (r *readReport) warn(message string) {
	r.stop()
	warnf(r.cmd, "%s", message)
}

func (r *readReport) stop() {
	if r.line != nil {
		r.line.Stop()
		r.line = nil
	}
}
