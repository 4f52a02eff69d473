package parking

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// Every later version must read testdata/version1.json.
func TestJournalOfVersion1(t *testing.T) {
	text, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	var sample []struct {
		Key, Value string
		Headers    [][2]string
	}
	if err := json.Unmarshal(text, &sample); err != nil {
		t.Fatal(err)
	}
	lot := &Lot{parked: map[[2]string]Entry{}, asked: map[string]bool{}}
	for _, s := range sample {
		r := stream.Record{Key: []byte(s.Key), Value: []byte(s.Value)}
		for _, h := range s.Headers {
			r.Headers = append(r.Headers, stream.Header{Key: h[0], Value: []byte(h[1])})
		}
		e, err := decode(&r)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := decode(new(e.Record())); err != nil || !reflect.DeepEqual(again, e) {
			t.Errorf("%+v came back as %+v, %v", e, again, err)
		}
		lot.Apply(e)
	}
	want := []Entry{{Kind: Parked, Endpoint: "sms", Reason: "follows a", Letter: Letter{ID: "c", Offset: 9, Avro: []byte("third"), Traceparent: "00-ab-cd-01"}}}
	if got := lot.Parked(); !reflect.DeepEqual(got, want) || lot.Asked("sms") || !lot.Asked("crm") {
		t.Errorf("parked %+v, asked %v", got, lot.asked)
	}
}

func TestALaterVersionIsRefused(t *testing.T) {
	_, err := decode(&stream.Record{Headers: []stream.Header{{Key: "version", Value: []byte("2")}}})
	if err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}
