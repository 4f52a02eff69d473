//go:build browser

package dashboard

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// page is the map in Chromium. It fails the test on any exception, any breach
// of the content policy, and any request that leaves the gateway or has the token in its URL.
type page struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // to chromedp, the context is the tab
}

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("MUSTER_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("no Chromium on PATH; install it, or name it in MUSTER_TEST_CHROMIUM")
	return ""
}

func (m *market) openPage() *page {
	t := m.t
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("lang", "en-US"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.StartTimeout(time.Minute))
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	var mu sync.Mutex
	var faults []string
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		mu.Lock()
		defer mu.Unlock()
		for _, fault := range faults {
			t.Error(fault)
		}
	})
	must(t, chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		if fault := m.faultIn(event); fault != "" {
			faults = append(faults, fault)
		}
	}))
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	t.Cleanup(cancel)
	p := &page{t, ctx}
	p.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate("http://"+m.addr+"/"))
	return p
}

func (m *market) faultIn(event any) string {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		return fmt.Sprintf("exception at %s:%d: %s", e.ExceptionDetails.URL, e.ExceptionDetails.LineNumber, e.ExceptionDetails.Text)
	case *log.EventEntryAdded:
		if e.Entry.Source == "security" {
			return e.Entry.Text
		}
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; !strings.HasPrefix(url, "http://"+m.addr+"/") || m.token != "" && strings.Contains(url, m.token) {
			return "a request for " + url
		}
	}
	return ""
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	must(p.t, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p *page, script string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	must(p.t, err)
	return value
}

func (p *page) await(condition string) {
	p.t.Helper()
	for giveUp := time.Now().Add(time.Minute); !evaluate[bool](p, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(giveUp) {
			p.t.Fatalf("gave up waiting for %s; the page says:\n%s", condition, evaluate[string](p, "document.body.innerText"))
		}
	}
}

func (p *page) awaitText(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

// spotOf finds the middle of the pixels that have one of the style sheet's colours, as the eye would.
func (p *page) spotOf(colour string) (x, y float64) {
	p.t.Helper()
	script := fmt.Sprintf(`(() => {
		const canvas = document.querySelector('#scene'), box = canvas.getBoundingClientRect();
		const [r, g, b] = getComputedStyle(document.querySelector('#legend .%s')).backgroundColor.match(/\d+/g).map(Number);
		const data = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
		let x = 0, y = 0, n = 0;
		for (let i = 0; i < data.length; i += 4) {
			if (data[i] === r && data[i+1] === g && data[i+2] === b && data[i+3] === 255) { x += i/4 %% canvas.width; y += i/4 / canvas.width; n++; }
		}
		return n ? [box.left + x/n * box.width/canvas.width, box.top + y/n * box.height/canvas.height] : null;
	})()`, colour)
	p.await(script)
	at := evaluate[[2]float64](p, script)
	return at[0], at[1]
}

// click presses the middle of an element, as a hand would, and so misses one that is covered.
func (p *page) click(selector string) {
	p.t.Helper()
	p.await(fmt.Sprintf("document.querySelector(%q)?.checkVisibility()", selector))
	at := evaluate[[2]float64](p, fmt.Sprintf(`(() => {
		const element = document.querySelector(%q);
		element.scrollIntoView({block: 'nearest'});
		const box = element.getBoundingClientRect();
		return [box.left + box.width/2, box.top + box.height/2];
	})()`, selector))
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// search types an id into the search box, and takes the first match.
func (p *page) search(id string) {
	p.t.Helper()
	evaluate[bool](p, fmt.Sprintf(`Boolean(Object.assign(document.querySelector('#search'), {value: %q}).focus())`, id))
	p.do(chromedp.KeyEvent(kb.Enter))
	p.await(fmt.Sprintf("document.querySelector('#detail-id').textContent === %q", id))
}

func (p *page) mouse(event input.DispatchMouseEventParams) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.DispatchMouseEvent, event)
	must(p.t, err)
}

func (p *page) touch(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: append([]*input.TouchPoint{}, points...)})
	must(p.t, err)
}

func (p *page) prefer(scheme string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	must(p.t, err)
}

// keep saves a screenshot, if MUSTER_TEST_SHOTS names a folder.
func (p *page) keep(name string) {
	p.t.Helper()
	if folder := os.Getenv("MUSTER_TEST_SHOTS"); folder != "" {
		image, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		must(p.t, err)
		must(p.t, os.MkdirAll(folder, 0o755))
		must(p.t, os.WriteFile(filepath.Join(folder, name+".png"), image, 0o644))
	}
}
