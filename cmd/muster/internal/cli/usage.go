package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/internal/spelling"
)

// usageError is a mistake in how muster was called, as opposed to a failure of
// the work.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usagef makes an error that exits with status 2.
func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// needFiles is the Args of a command that takes FILE….
func needFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usagef("name at least one file, or - for standard input")
	}
	return nil
}

// explainFlagError rewords pflag's errors, so that they suggest the flag that
// was meant and never repeat what may be a secret.
func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			return usagef("unknown flag -%s; long flags take two dashes", unknown.GetSpecifiedName())
		}
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		name := "--" + unknown.GetSpecifiedName()
		return usagef("unknown flag %s%s", name, didYouMean(name, names))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return usagef("--%s: %w", invalid.GetFlag().Name, explainValueError(invalid))
	}
	if errors.As(err, new(*pflag.InvalidSyntaxError)) {
		return usagef("bad flag syntax; write --name value or --name=value")
	}
	return err
}

func explainValueError(invalid *pflag.InvalidValueError) error {
	flag := invalid.GetFlag()
	if isSecret(flag) {
		return errors.New("invalid value")
	}
	want := map[string]string{
		"bool":     "true or false",
		"duration": "a duration such as 250ms, 90s or 2h",
		"float64":  "a number",
		"int":      "a whole number",
		"int64":    "a whole number",
		"uint64":   "a whole number, 0 or more",
	}[flag.Value.Type()]
	if want == "" {
		return invalid.Unwrap()
	}
	return fmt.Errorf("%q is not %s", invalid.GetValue(), want)
}

// refuseUnknownCommands makes a mistyped subcommand an error at every level;
// left alone, cobra prints the help and succeeds.
func refuseUnknownCommands(root *cobra.Command) {
	walk(root, func(cmd *cobra.Command) {
		if cmd.Runnable() {
			return
		}
		cmd.Args = cobra.ArbitraryArgs
		cmd.FParseErrWhitelist.UnknownFlags = true // the command is the mistake to report, not its flags
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return unknownCommand(cmd, args[0])
			}
			return usagef("name a command: %s", strings.Join(subcommandNames(cmd), ", "))
		}
	})
}

func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Show the help for a command",
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, rest, err := cmd.Root().Find(args)
			if err != nil || len(rest) > 0 {
				return unknownCommand(topic, rest[0])
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	}
}

func unknownCommand(parent *cobra.Command, name string) error {
	return usagef("unknown command %q%s", name, didYouMean(name, subcommandNames(parent)))
}

func subcommandNames(cmd *cobra.Command) []string {
	var names []string
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return names
}

func didYouMean(word string, known []string) string {
	if nearest, ok := spelling.Near(word, known); ok {
		return "; the nearest is " + nearest
	}
	return ""
}
