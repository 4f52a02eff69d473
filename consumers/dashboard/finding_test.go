//go:build browser

package dashboard

import (
	"fmt"
	"math"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/muster-dispatch/muster/internal/testservers"
)

func TestBrowserFindsWhatIsHiddenOrFarAway(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	lines := []string{
		`{"type":"task","id":"t1","x":4,"y":4,"skills":["gas"]}`,
		`{"type":"task","id":"t10","x":4.5,"y":4.5,"skills":["gas"]}`,
		`{"type":"task","id":"t11","x":4.5,"y":4.5,"skills":["gas"]}`,
		`{"type":"worker","id":"remote","x":900,"y":0,"skills":["roof"],"speed_kmh":0.01}`,
		`{"type":"task","id":"outpost","x":903,"y":0,"skills":["roof"]}`,
	}
	for i := range 400 {
		lines = append(lines, fmt.Sprintf(`{"type":"worker","id":"w%d","x":%d,"y":%d}`, i, i%10, i/40))
	}
	m.send(lines...)
	m.await("three are pending", func(f *frame) bool { return f.Counts.Pending == 3 && f.Counts.Stops == 1 })
	m.send(`{"type":"task_cancelled","id":"t1"}`)
	m.await("one has ended", func(f *frame) bool { return f.Counts.Pending == 2 })
	p := m.openPage()
	p.awaitText("#notice", "far outside this view")

	// Two tasks lie on one spot.
	p.do(chromedp.MouseClickXY(p.spotOf("pending")))
	p.awaitText("#spot", "t10task, pendingt11task, pending")
	p.keep("spot")
	p.do(chromedp.KeyEvent(kb.ArrowDown + kb.Enter))
	p.awaitText("#detail-id", "t11")

	p.search("t1")
	p.awaitText("#detail .badge", "cancelled")

	// The feed's link has no place for the worker, who is outside the frame.
	p.click("#feed .about .link")
	p.awaitText("#detail-id", "remote")
	p.await("document.activeElement.id === 'detail'")
	awaitInMiddle(p, "travelling")
	p.do(chromedp.KeyEvent(kb.Escape))
	p.await("document.activeElement.textContent === 'remote'")

	p.click("#zoom-home")
	p.awaitText("#notice", "Back to where most are")
	p.spotOf("pending")
	p.spotOf("travelling")
}

func awaitInMiddle(p *page, colour string) {
	p.t.Helper()
	middle := evaluate[float64](p, "document.querySelector('#map').clientWidth / 2")
	testservers.Await(p.t, "the mark is in the middle", func() bool {
		x, _ := p.spotOf(colour)
		return math.Abs(x-middle) < 5
	})
}

func TestBrowserKeepsLongAndRightToLeftIDsInPlace(t *testing.T) {
	const (
		task   = "3f2504e0-4f89-41d3-9a0c-0305e82c3301"
		email  = "alexandra.featherstonehaugh@field-services.example.com"
		hebrew = "שרה כהן"
		arabic = "محمد"
	)
	m := newMarket(t, "")
	m.startStages()
	for i, id := range []string{email, hebrew, arabic} {
		m.send(fmt.Sprintf(`{"type":"worker","id":%q,"x":%d,"y":1,"skills":["s%[2]d"],"speed_kmh":1}`, id, i))
	}
	m.send(fmt.Sprintf(`{"type":"task","id":%q,"x":1,"y":3,"skills":["s0","s1","s2"]}`, task))
	m.await("the crew is on its way", func(f *frame) bool { return f.Counts.Crews == 1 })
	p := m.openPage()
	const allInside = `[...document.querySelectorAll('#detail-body *, #feed *')].every(e => e.getBoundingClientRect().right <= document.documentElement.clientWidth)`

	p.search(task)
	p.awaitText("#detail-body", "assigned to")
	p.await(fmt.Sprintf("[%q, %q].every(id => [...document.querySelectorAll('.story bdi')].some(b => b.textContent === id))", hebrew, arabic))
	p.await(allInside)
	p.keep("ids-task")

	p.search(hebrew)
	p.awaitText("#detail .plan", email)
	p.await(allInside)
	p.keep("ids-plan")
	p.do(chromedp.EmulateViewport(360, 740, chromedp.EmulateMobile, chromedp.EmulateTouch))
	p.await("document.documentElement.scrollWidth === 360 && " + allInside)
	p.keep("ids-phone")
}

func TestBrowserSaysWhenTheFeedIsPausedAndGivesTrueRates(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	pairs := func(from, to int) {
		var lines []string
		for i := from; i < to; i++ {
			lines = append(lines, fmt.Sprintf(`{"type":"worker","id":"w%d","x":%[1]d,"y":0,"cost_per_km":0}`, i), fmt.Sprintf(`{"type":"task","id":"t%d","x":%[1]d,"y":0,"budget":10}`, i))
		}
		m.send(lines...)
		m.await("they are assigned", func(f *frame) bool { return f.Counts.Stops == to })
	}
	p := m.openPage()
	p.awaitText("#status", "Live")
	pairs(0, 25)
	// 250 within half a minute is 500 a minute, however short the market's life so far.
	p.await("document.querySelector('figure:nth-child(3) footer span:last-child').textContent === 'peak 500'")

	evaluate[int](p, "document.querySelector('#feed').scrollTop = 100")
	pairs(25, 27)
	p.awaitText("#resume", "Paused · show 2 new")
	p.keep("paused")
	p.click("#resume")
	p.await("document.querySelector('#resume').hidden && document.querySelector('#feed').textContent.includes('t26')")

	p.click("#help-open")
	p.await("document.querySelector('#help').open")
	p.keep("help")
}
