//go:build browser

package dashboard

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestBrowserShowsAMarketAndExplainsWhatIsClicked(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	p := m.openPage()
	p.awaitText("#notice", "No workers or tasks")
	m.contest()
	p.awaitText("#feed", "near assigned")
	if evaluate[bool](p, "document.querySelector('#feed').textContent.includes('shards')") {
		t.Error("the feed shows conflicts before their layer is switched on")
	}
	p.click("#show-shards")
	p.awaitText("#feed", "near won; far went without")
	p.awaitText("#charts", "100%")

	p.do(chromedp.MouseClickXY(p.spotOf("pending")))
	p.awaitText("#detail-id", "far")
	p.awaitText("#detail-body", "pending")
	p.await("document.querySelector('#detail .story li')")
	p.keep("task")

	p.do(chromedp.MouseClickXY(p.spotOf("travelling")))
	p.awaitText("#detail-id", "ada")
	p.awaitText("#detail-body", "1. near")
	p.awaitText("#detail .badge", "on the way")
	p.do(chromedp.KeyEvent(kb.Escape))
	p.await("document.querySelector('#detail').hidden")

	m.send(`{"type":"task_cancelled","id":"near"}`)
	p.awaitText("#feed", "cancelled · frees ada")
}

func TestBrowserPansAndZooms(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	m.send(`{"type":"task","id":"t","lat":-16.8,"lon":179.99,"skills":["gas"]}`, `{"type":"worker","id":"w","lat":-16.81,"lon":-179.99}`)
	m.await("both are there", func(f *frame) bool { return len(f.Workers.IDs)+len(f.Pending.IDs) == 2 })
	p := m.openPage()
	// From the start, since a touch screen's larger controls leave the map less room.
	p.do(chromedp.EmulateViewport(1366, 768, chromedp.EmulateTouch), chromedp.Reload())
	measure := func() (x, apart float64) {
		x, _ = p.spotOf("pending")
		other, _ := p.spotOf("idle")
		return x, other - x
	}
	homeX, homeApart := measure()
	expect := func(what string, shift, zoom float64) {
		t.Helper()
		for giveUp := time.Now().Add(30 * time.Second); ; {
			x, apart := measure()
			if math.Abs(apart-zoom*homeApart) < 3 && (zoom != 1 || math.Abs(x-homeX-shift) < 3) {
				return
			}
			if time.Now().After(giveUp) {
				t.Fatalf("wanted that %s; the task went from %v to %v, and its distance from the worker from %v to %v", what, homeX, x, homeApart, apart)
			}
		}
	}
	home := func() {
		t.Helper()
		p.do(chromedp.KeyEvent("0"))
		expect("the map is home", 0, 1)
	}
	if homeApart < 300 {
		t.Fatalf("the worker, just east of the task across the antimeridian, is drawn %v pixels to its right", homeApart)
	}

	p.do(chromedp.KeyEvent(kb.ArrowLeft))
	expect("a key pans", 120, 1)
	p.do(chromedp.KeyEvent("-"))
	expect("a key zooms", 0, 1/1.7)
	home()

	p.mouse(input.DispatchMouseEventParams{Type: input.DispatchMouseEventTypeMouseWheel, X: 500, Y: 300, DeltaX: 1, DeltaY: 300}) // a zero is not sent, and Chromium wants both
	expect("the wheel zooms", 0, math.Exp(-0.6))
	home()

	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, 500, 300, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 560, 300, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, 560, 300, chromedp.ButtonLeft))
	expect("a drag pans", 60, 1)
	home()

	p.touch(input.DispatchTouchEventTypeTouchStart, &input.TouchPoint{X: 400, Y: 300, ID: new(1.0)}, &input.TouchPoint{X: 600, Y: 300, ID: new(2.0)})
	p.touch(input.DispatchTouchEventTypeTouchMove, &input.TouchPoint{X: 450, Y: 300, ID: new(1.0)}, &input.TouchPoint{X: 550, Y: 300, ID: new(2.0)})
	p.touch(input.DispatchTouchEventTypeTouchEnd)
	expect("a pinch zooms", 0, 0.5)
}

func TestBrowserKeepsIDsAndMetaAsText(t *testing.T) {
	const id, note = `<b id=made>a/b?c#d&e</b>`, `<i id=made>ring twice</i>`
	m := newMarket(t, "")
	m.startStages()
	p := m.openPage()
	p.awaitText("#status", "Live")
	m.send(fmt.Sprintf(`{"type":"task","id":%q,"x":0,"y":0,"meta":{%[2]q:%[2]q}}`, id, note), fmt.Sprintf(`{"type":"worker","id":%q,"x":1,"y":1}`, note))
	p.awaitText("#feed", id)
	// One event, as from a keyboard: KeyEvent would send the character apart, and the page could not withhold it.
	_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "/", Text: "/"})
	must(t, err)
	p.do(chromedp.KeyEvent("A/B?c#d&"))
	p.awaitText("#matches", id)
	p.do(chromedp.KeyEvent(kb.Enter))
	p.awaitText("#detail-id", id)
	p.awaitText("#detail-body", "Meta"+note+note)
	if evaluate[bool](p, "document.getElementById('made') !== null") {
		t.Error("text became an element")
	}
}

func TestBrowserAsksForTheTokenAndReconnects(t *testing.T) {
	m := newMarket(t, "open-sesame")
	stopStages := m.startStages()
	p := m.openPage()
	p.await("document.querySelector('#access').open")
	p.do(chromedp.KeyEvent("wrong" + kb.Enter))
	p.awaitText("#access-error", "did not accept")
	p.keep("token")
	p.do(chromedp.KeyEvent(m.token + kb.Enter))
	p.awaitText("#status", "Live")
	p.do(chromedp.Reload())
	p.awaitText("#status", "Live")

	m.stopGateway()
	p.awaitText("#status", "Reconnecting")
	m.send(`{"type":"task","id":"meanwhile","x":0,"y":0}`)
	m.startGateway()
	p.awaitText("#count-pending", "1")
	p.awaitText("#status", "Live")

	m.answering.Lock()
	resume := sync.OnceFunc(m.answering.Unlock)
	defer resume()
	p.awaitText("#status", "No answer") // a request that has given up says "Reconnecting"
	resume()
	p.awaitText("#status", "Live")

	stopStages()
	m.send(`{"type":"task","id":"unheard","x":0,"y":0}`)
	p.awaitText("#status", "Stalled")
	p.awaitText("#warning", "1 event is waiting")
	p.keep("stalled")
}

func TestBrowserFitsAPhoneInLightAndDark(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	m.contest()
	p := m.openPage()
	p.do(chromedp.EmulateViewport(360, 740, chromedp.EmulateMobile, chromedp.EmulateTouch))
	for scheme, background := range map[string]string{"light": "rgb(255, 255, 255)", "dark": "rgb(17, 23, 35)"} {
		p.prefer(scheme)
		p.await(fmt.Sprintf("getComputedStyle(document.body).backgroundColor === %q", background))
		p.spotOf("pending") // the canvas has the scheme's colour too
		p.keep("phone-" + scheme)
	}
	p.do(chromedp.TapXY(p.spotOf("pending")))
	p.awaitText("#detail-id", "far")
	p.awaitText("#detail-body", "pending")
	p.await("document.querySelector('#map').getBoundingClientRect().bottom <= document.querySelector('#detail').getBoundingClientRect().top")
	p.await("[...document.querySelectorAll('button')].every(b => !b.checkVisibility() || b.offsetHeight >= 44)")
	p.keep("phone-sheet")

	p.click("#detail-close")
	evaluate[bool](p, "Boolean(document.querySelector('#feed').scrollIntoView())")
	m.send(`{"type":"task_cancelled","id":"near"}`)
	p.awaitText("#resume", " new")
	if evaluate[bool](p, "document.querySelector('#feed').textContent.includes('revoked')") {
		t.Error("the feed moved while it was being read")
	}
	p.click("#resume")
	p.awaitText("#feed", "near revoked")
	if width := evaluate[int](p, "document.documentElement.scrollWidth"); width != 360 {
		t.Errorf("the page is %d pixels wide", width)
	}
}

// Time would measure the machine, so this counts work: a drag over a crowd must not draw the crowd again at each step.
func TestBrowserDragsTwentyThousandPointsWithoutRedrawingThem(t *testing.T) {
	const points, steps = 20_000, 120
	m := newMarket(t, "")
	m.startStages()
	rng := rand.New(rand.NewPCG(1, 1))
	var lines []string
	for i := range points {
		kind, skill := "worker", "gas"
		if i%4 == 0 {
			kind, skill = "task", "water"
		}
		lines = append(lines, fmt.Sprintf(`{"type":%q,"id":"p%d","x":%f,"y":%f,"skills":[%q]}`, kind, i, 40*rng.NormFloat64(), 25*rng.NormFloat64(), skill))
	}
	m.send(lines...)
	p := m.openPage()
	p.awaitText("#count-idle", "15,000")
	p.awaitText("#count-pending", "5,000")
	p.spotOf("pending")
	p.keep("crowd")

	drag := evaluate[struct{ Paints, MedianMs, LongestMs float64 }](p, fmt.Sprintf(`(async () => {
		const map = document.querySelector('#map'), scene = document.querySelector('#scene').getContext('2d'), times = [];
		const fire = (type, x) => map.dispatchEvent(new PointerEvent(type, {pointerId: 1, clientX: x, clientY: 300}));
		let Paints = 0;
		scene.reset = () => { Paints++; CanvasRenderingContext2D.prototype.reset.call(scene); };
		fire('pointerdown', 300);
		for (let i = 1, last = await new Promise(requestAnimationFrame); i <= %d; i++) {
			fire('pointermove', 310 + i);
			const now = await new Promise(requestAnimationFrame);
			times.push(now - last);
			last = now;
		}
		times.sort((a, b) => a - b);
		return {Paints, MedianMs: times[times.length >> 1], LongestMs: times.at(-1)};
	})()`, steps))
	t.Logf("%d steps: %+v", steps, drag)
	if drag.Paints > 2 {
		t.Errorf("the scene was painted %v times in a drag of %d steps", drag.Paints, steps)
	}
	p.await("document.querySelector('#scene').style.transform === ''")
}
