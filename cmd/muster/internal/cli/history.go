package cli

import (
	"context"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/schemas"
)

// historyFlags say how to read the events of a replay: files and archives, over a span.
type historyFlags struct {
	files *fileFlags
	span  record.Span
}

func addHistoryFlags(f *pflag.FlagSet) *historyFlags {
	h := &historyFlags{}
	addSpanFlags(f, &h.span)
	h.files = addFileFlags(f)
	return h
}

// pastEvents is the events of a replay.
type pastEvents struct {
	*files.Source
	span record.Span
}

// Events gives those in the span.
func (p *pastEvents) Events() iter.Seq2[schemas.Event, error] {
	return func(yield func(schemas.Event, error) bool) {
		for e, err := range p.Source.Events() {
			if (err != nil || p.span.Has(e.Time)) && !yield(e, err) {
				return
			}
		}
	}
}

// open reads the files. An archive's events mean what its market's defaults made of them, so those become the settings' unless flags say otherwise.
func (h *historyFlags) open(cmd *cobra.Command, paths []string, settings *model.Settings) (*pastEvents, error) {
	if err := checkSpan(h.span); err != nil {
		return nil, err
	}
	var recorded *model.Settings
	archives := 0
	h.files.archive = func(ctx context.Context, file io.Reader) iter.Seq2[schemas.Event, error] {
		archives++
		r, err := record.FromArchive(file, h.span)
		if err != nil {
			return func(yield func(schemas.Event, error) bool) { yield(schemas.Event{}, err) }
		}
		return r.Events(ctx, func(s *model.Settings) { recorded = s })
	}
	source, err := h.files.open(cmd, paths, settings.Area)
	if err != nil {
		return nil, err
	}
	if archives > 0 && archives < len(paths) && h.span != (record.Span{}) {
		return nil, errors.Join(usagef("--from and --to take archives or other files, not both at once"), source.Close())
	}
	if recorded != nil {
		adoptDefaults(cmd, settings, recorded)
	}
	if archives > 0 { // an archive has cut its own span, and begins with what its market held just before
		return &pastEvents{Source: source}, nil
	}
	return &pastEvents{source, h.span}, nil
}

func adoptDefaults(cmd *cobra.Command, settings, recorded *model.Settings) {
	var differences []string
	theirs := settingsFlags(recorded)
	settingsFlags(settings).VisitAll(func(f *pflag.Flag) {
		value := theirs.Lookup(f.Name).Value.String()
		switch {
		case cmd.Flags().Lookup(f.Name) == nil || cmd.Flags().Changed(f.Name) || value == f.Value.String():
		case strings.HasPrefix(f.Name, "default-"):
			_ = f.Value.Set(value) // it came from a flag of the same type
		default:
			differences = append(differences, "--"+f.Name+" "+value)
		}
	})
	if len(differences) > 0 {
		warnf(cmd, "the archive's market ran with %s, and this replay does not", strings.Join(differences, " "))
	}
}
