package outbound_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/muster-dispatch/muster/internal/codec/outbound"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/schemas"
)

var (
	formats  = []string{outbound.Avro, outbound.Confluent, outbound.JSON}
	assigned = testmarket.Assigned(3, "t", "ana", "bo")
)

func TestEachFormatIsWrittenAndRead(t *testing.T) {
	avro := assigned.AppendAvro(nil)
	for format, want := range map[string][]byte{
		"":                 avro,
		outbound.Avro:      avro,
		outbound.Confluent: append([]byte{0, 0, 1, 2, 3}, avro[schemas.AvroHeaderBytes:]...),
		outbound.JSON:      assigned.AppendJSON(nil),
	} {
		e := outbound.Encoder{Format: format, SchemaIDs: []int32{0x010203}}
		if got := e.Encode(&assigned); !bytes.Equal(got, want) || outbound.SchemaOf(e.Version(&assigned)) != nil {
			t.Errorf("%s: got %x, want %x and no header", format, got, want)
		}
		if d, partial, err := outbound.Decode(want, nil); err != nil || partial || !bytes.Equal(d.AppendAvro(nil), avro) {
			t.Errorf("%s: read %s, %v, %v", format, d.AppendJSON(nil), partial, err)
		}
	}
}

func TestALaterDecisionIsReadAsFarAsItIsKnown(t *testing.T) {
	for _, format := range formats {
		r := testmarket.LaterDecision(assigned, format, false)
		d, partial, err := outbound.Decode(r.Value, r.Header(outbound.SchemaHeader))
		if err != nil || !partial || !bytes.Equal(d.AppendAvro(nil), assigned.AppendAvro(nil)) {
			t.Errorf("%s: read %s, %v, %v", format, d.AppendJSON(nil), partial, err)
		}
		r = testmarket.LaterDecision(assigned, format, true)
		if _, _, err := outbound.Decode(r.Value, r.Header(outbound.SchemaHeader)); !errors.Is(err, outbound.ErrLater) {
			t.Errorf("%s: a later type gave %v", format, err)
		}
	}
	for _, junk := range []string{"", "junk", "\x00\x00\x00\x00\x01junk", "{}", "\xc3\x01a foreign schema"} {
		if _, _, err := outbound.Decode([]byte(junk), nil); err == nil || errors.Is(err, outbound.ErrLater) {
			t.Errorf("%q gave %v", junk, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, format := range formats {
		r := testmarket.LaterDecision(assigned, format, false)
		f.Add(r.Value, r.Header(outbound.SchemaHeader))
		f.Add((&outbound.Encoder{Format: format, SchemaIDs: []int32{1}}).Encode(&assigned), []byte(nil))
	}
	f.Fuzz(func(t *testing.T, value, schema []byte) {
		if d, _, err := outbound.Decode(value, schema); err == nil {
			if again, err := schemas.DecodeDecision(d.AppendAvro(nil)); err == nil && again.ID != d.ID {
				t.Errorf("%+v became %+v", d, again)
			}
		}
	})
}
