// Package notice lets a muster tell an event that was meant for a later muster from a foreign record.
//
// Anyone may write arrivals, so nothing in a record can be allowed to stop its reader. Instead a muster
// that knows more schemas of events than the first posts them on the market topic, which only muster writes,
// before it takes any event. An earlier muster stops at a record only if what it does not know is in such a notice.
//
// A notice is a copy of the market's first record, which every release passes over, with each schema in a header.
package notice

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

const schemaHeader = "muster-event-schema"

// Post gives notice of those versions of the event's schema, after the first, that the market has none of yet.
func Post(ctx context.Context, log stream.Log, topics stream.Topics, sources []string) error {
	if len(sources) == 1 {
		return nil
	}
	var b Board
	if err := b.read(ctx, log, topics.Market); err != nil {
		return err
	}
	notice := stream.Record{Value: b.first}
	for _, v := range avro.MustParseVersions(sources[1:]) {
		if !slices.Contains(b.starts, v.Start) {
			notice.Headers = append(notice.Headers, stream.Header{Key: schemaHeader, Value: []byte(v.Compact)})
		}
	}
	if len(notice.Headers) == 0 {
		return nil
	}
	return log.Append(ctx, topics.Market, []stream.Record{notice})
}

// Board is a market's notices. The zero Board is ready to use. It is not safe for concurrent use.
type Board struct {
	offset  int64         // on the market topic
	covered map[int]int64 // by partition of arrivals: the notices read so far speak for the records before this offset
	first   []byte

	starts   []string // of records in single-object encoding
	fields   []string // those that this muster lacks; one within a list of records is "list: name"
	refusals []string // how this muster's refusal of a later symbol begins
}

// Check fails if a record of arrivals uses something that only a later muster knows. The
// caller has found the record unusable, or else has ignored some of its fields.
func (b *Board) Check(ctx context.Context, log stream.Log, topics stream.Topics, r *stream.Record, unusable error, ignored []string) error {
	// A notice is posted before the events that it speaks for. One look thus serves all that arrivals held before it.
	if r.Offset >= b.covered[r.Partition] {
		_, end, err := log.Bounds(ctx, topics.Arrivals, r.Partition)
		if err == nil {
			err = b.read(ctx, log, topics.Market)
		}
		if err != nil {
			return err
		}
		if b.covered == nil {
			b.covered = map[int]int64{}
		}
		b.covered[r.Partition] = end
	}
	if what := b.laterPart(r.Value, unusable, ignored); what != "" {
		return fmt.Errorf("the event at offset %d has %s, which a later muster has brought to this market: upgrade this one", r.Offset, what)
	}
	return nil
}

// MayBeLater reports whether a record is refused for something unknown, so that it needs a Check.
func MayBeLater(unusable error) bool {
	return unusable != nil && strings.Contains(unusable.Error(), "unknown ")
}

func (b *Board) laterPart(value []byte, unusable error, ignored []string) string {
	if i := slices.IndexFunc(ignored, func(name string) bool { return slices.Contains(b.fields, name) }); i >= 0 {
		return "the field " + ignored[i]
	}
	fault, ok := errors.AsType[*schemas.FieldError](unusable)
	if !ok {
		if unusable != nil && slices.Contains(b.starts, string(value[:min(len(value), schemas.AvroHeaderBytes)])) {
			return "a newer schema"
		}
		return ""
	}
	for _, name := range b.fields {
		if list, item, nested := strings.Cut(name, ": "); fault.Field == list && (!nested || strings.Contains(fault.Cause, " "+item+": unknown field")) {
			return "the field " + name
		}
	}
	if i := slices.IndexFunc(b.refusals, func(start string) bool { return strings.Contains(fault.Cause, start) }); i >= 0 {
		return "the " + strings.TrimPrefix(b.refusals[i], "unknown ")
	}
	return ""
}

// read goes on to the end of the market topic.
func (b *Board) read(ctx context.Context, log stream.Log, topic string) error {
	for {
		records, next, err := stream.FetchOrEnd(ctx, log, topic, 0, b.offset, 0)
		if err != nil || next == b.offset {
			return err
		}
		for _, r := range records {
			if b.first == nil {
				b.first = r.Value
			}
			for _, h := range r.Headers {
				if h.Key != schemaHeader {
					continue
				}
				schema, err := avro.Parse(string(h.Value))
				if err != nil {
					return fmt.Errorf("%s, offset %d: %w", topic, r.Offset, err)
				}
				b.starts = append(b.starts, schema.Header(avro.Canonical), schema.Header(avro.Goavro))
				b.note("", schema, fields.Events.Fields)
			}
		}
		b.offset = next
	}
}

// note lists what a record of a schema has and the rows of this muster do not.
func (b *Board) note(within string, record *avro.Type, rows []fields.Field) {
	for _, f := range record.Fields {
		i := slices.IndexFunc(rows, func(row fields.Field) bool { return slices.Contains(row.Columns(), f.Name) })
		if i < 0 {
			b.fields = append(b.fields, within+f.Name)
			continue
		}
		spelt, _ := f.Type.OrNull()
		for _, symbol := range spelt.Symbols {
			if symbol != spelt.Fallback && !slices.Contains(rows[i].Choices, symbol) {
				b.refusals = append(b.refusals, fields.UnknownChoice(f.Name, symbol))
			}
		}
		if rows[i].Kind == fields.Records && spelt.Items != nil {
			b.note(f.Name+": ", spelt.Items, rows[i].Items)
		}
	}
}
