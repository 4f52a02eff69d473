package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/schemas"
)

// fileFlags says how to read files of events.
type fileFlags struct {
	skipBad bool
}

func addFileFlags(flags *pflag.FlagSet) *fileFlags {
	f := &fileFlags{}
	flags.BoolVar(&f.skipBad, "skip-bad", false, "go on without bad rows, and list them")
	return f
}

// open checks every row of the files. Close the source when done.
func (f *fileFlags) open(cmd *cobra.Command, paths []string, area schemas.Area) (*files.Source, error) {
	return files.Open(cmd.Context(), paths, files.Options{
		SkipBad: f.skipBad,
		Area:    area,
		Stdin:   cmd.InOrStdin(),
		Warn:    func(message string) { warnf(cmd, "%s", message) },
	})
}
