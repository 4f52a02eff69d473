package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/pipeline/replay"
)

type explainFlags struct {
	json   bool
	source *recordFlags
	input  historyFlags
	replay *replay.Options
}

func explainCommand() *cobra.Command {
	var e explainFlags
	cmd := &cobra.Command{
		Use:   "explain TASK [FILE...]",
		Short: "Tell what became of a task, and why",
		Long: `Tells a task's story: its events, what it waited for, who was in reach, and why it
expired or who got it. With no files it reads the record of the live market, or
of --archive; --from makes that quicker. With files it replays them as run does,
so give it the same settings. It exits 1 if nothing names the task.`,
		Example: `  muster explain order-17 --kafka kafka:9092 --market berlin --from 2026-01-06
  muster explain order-17 --archive tuesday.avro --json
  muster explain order-17 day.jsonl --round 1m --algorithm gdc`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the task by its id")
			}
			return nil
		},
		RunE: e.run,
	}
	cmd.Flags().BoolVar(&e.json, "json", false, "print one JSON object, as GET /v1/tasks/{id} does")
	e.source = addRecordFlags(cmd)
	e.source.bindArchive(cmd)
	e.input.files = addFileFlags(cmd.Flags())
	e.replay = addReplayFlags(cmd.Flags(), addSettingsFlags)
	return cmd
}

func (e *explainFlags) run(cmd *cobra.Command, args []string) error {
	id, paths := args[0], args[1:]
	if err := checkSpan(e.source.span); err != nil {
		return err
	}
	tell, where := e.fromFiles, "these files"
	if len(paths) == 0 {
		tell, where = e.fromRecord, "the record"
	} else if e.source.archive != "" {
		return usagef("give files or --archive, not both")
	}
	task, err := tell(cmd, id, paths)
	switch {
	case err != nil:
		return err
	case task == nil && e.source.span != record.Span{}:
		return fmt.Errorf("there is no task %s in that span of %s", words.Quote(id), where)
	case task == nil:
		return fmt.Errorf("there is no task %s in %s", words.Quote(id), where)
	case e.json:
		return json.NewEncoder(cmd.OutOrStdout()).Encode(task)
	}
	return writeStory(cmd.OutOrStdout(), task)
}

func (e *explainFlags) fromRecord(cmd *cobra.Command, id string, _ []string) (task *explain.Task, err error) {
	settingsFlags(&e.replay.Settings).VisitAll(func(f *pflag.Flag) {
		if cmd.Flags().Changed(f.Name) {
			warnf(cmd, "--%s applies only to files: a record is told as it happened", f.Name)
		}
	})
	progress := terminal.StartProgress(cmd.ErrOrStderr(), "reading", "rounds", 0)
	defer progress.Stop()
	err = e.source.withRecord(cmd, func(r *record.Record) (err error) {
		task, err = explain.FromRecord(cmd.Context(), r, id, func() { progress.Add(1) })
		return err
	})
	return task, err
}

func (e *explainFlags) fromFiles(cmd *cobra.Command, id string, paths []string) (*explain.Task, error) {
	if err := checkReplay(e.replay); err != nil {
		return nil, err
	}
	e.input.span = e.source.span
	source, err := e.input.open(cmd, paths, &e.replay.Settings)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	progress := terminal.StartProgress(cmd.ErrOrStderr(), "replaying", "events", int64(source.Count()))
	defer progress.Stop()
	return explain.FromEvents(cmd.Context(), withProgress(source, progress), *e.replay, id)
}

func writeStory(w io.Writer, task *explain.Task) error {
	text := fmt.Sprintf("Task %s: %s\n\n", terminal.Safe(task.ID), task.Status)
	for _, sentence := range task.Story {
		text += terminal.Safe(sentence) + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}
