// Package cli is muster's command line: flags and wiring, one file for each
// command.
//
// A command is a function that returns a *cobra.Command with a RunE, listed in
// commands. By the time RunE starts, its flags hold the command line, then the
// MUSTER_* variables, then the config file. It stops when cmd.Context() ends.
// An error that it returns exits 1, or 2 if it came from usagef.
//
// The tests in testdata/*.txtar are transcripts; see script_test.go.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/internal/gcpace"
	"github.com/muster-dispatch/muster/internal/terminal"
)

// commands lists the commands in the order in which the help shows them.
func commands() []*cobra.Command {
	return []*cobra.Command{
		// On files.
		runCommand(),
		compareCommand(),
		importCommand(),
		generateCommand(),

		// On a live market.
		demoCommand(),
		upCommand(),
		doctorCommand(),
		setCommand(),
		sendCommand(),
		tailCommand(),
		resendCommand(),

		// On a market's record.
		explainCommand(),
		auditCommand(),
		archiveCommand(),

		versionCommand(),
	}
}

// Exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// Main runs the command in os.Args and gives its exit status.
func Main() int {
	gcpace.Start()
	ctx, stop := cancelOnSignal(context.Background())
	defer stop()

	root := rootCommand()
	ran := noteRun(root)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case !*ran || errors.As(err, new(usageError)):
		fmt.Fprintf(os.Stderr, "muster: %s\nRun '%s --help' for usage.\n", terminal.SafeLines(err.Error()), cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))):
		fmt.Fprintln(os.Stderr, "muster: interrupted")
	default:
		fmt.Fprintf(os.Stderr, "muster: %s\n", terminal.SafeLines(err.Error()))
	}
	return exitFailed
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "muster",
		Short: "Form crews of workers for tasks, from files or live",
		Long: `muster decides which workers do which tasks, by skill, place, time and pay.
It replays files of events on their own clock, or runs live on Kafka and Redis.

Every flag can also be a variable (--cell-km is MUSTER_CELL_KM) or a key in the
config file (cell-km: 5). A flag wins over a variable, and that over the file.`,
		Example: `  muster demo
  muster generate city --out city.jsonl
  muster run city.jsonl --round 1m --out decisions.jsonl
  muster compare city.jsonl --round 1m --algorithms best,greedy,gdc`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return applyConfig(cmd) },
	}
	root.SetVersionTemplate("muster {{.Version}}\n")
	root.PersistentFlags().String(configFlag, "", "read settings from this YAML `file`")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(commands()...)
	root.SetHelpCommand(helpCommand())
	root.InitDefaultCompletionCmd()
	refuseUnknownCommands(root)
	return root
}

// walk visits cmd and every command under it.
func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		walk(sub, visit)
	}
}

// noteRun tells whether a command began its work. Cobra's errors have no common
// type, but all that come before that point are about usage.
func noteRun(root *cobra.Command) *bool {
	ran := new(bool)
	walk(root, func(cmd *cobra.Command) {
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				*ran = true
				return run(cmd, args)
			}
		}
	})
	return ran
}

// warnf tells the user of something that does not stop the command.
func warnf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "muster: %s\n", terminal.Safe(fmt.Sprintf(format, args...)))
}
