const [slider, back, forward, place] = ["slider", "back", "forward", "place"].map((id) => document.getElementById(id));
const [first, last] = [Number(slider.min), Number(slider.max)];
const sections = [...document.querySelectorAll("section")];
const links = [...document.querySelectorAll("nav a")];
let step = first;

// A wide picture shrinks a little, then scrolls to what the step touched.
function reveal(figure) {
  const picture = figure.querySelector("svg");
  picture.style.minWidth = `${picture.getAttribute("width") * 0.75}px`;
  const [frame, box] = [figure, figure.querySelector(".touched")].map((element) => element?.getBoundingClientRect());
  const overflow = (start, end) => Math.max(0, Math.min(box[end] - frame[end] + 32, box[start] - frame[start] - 8));
  if (box) figure.scrollBy(overflow("left", "right"), overflow("top", "bottom"));
}

function show(wanted) {
  step = Math.min(last, Math.max(first, wanted));
  sections.forEach((section, index) => (section.hidden = first + index !== step));
  links.forEach((link) => link.removeAttribute("aria-current"));
  links[step - first].setAttribute("aria-current", "step");
  links[step - first].scrollIntoView({ block: "nearest" });
  sections[step - first].querySelectorAll("figure").forEach(reveal);
  slider.value = step;
  back.disabled = step === first;
  forward.disabled = step === last;
  place.textContent = `step ${step} of ${last}`;
}

const showAddressed = () => show(Number(location.hash.replace("#step-", "")) || first);
window.addEventListener("hashchange", showAddressed);
links.forEach((link, index) => link.addEventListener("click", () => show(first + index)));
slider.addEventListener("input", () => show(Number(slider.value)));
back.addEventListener("click", () => show(step - 1));
forward.addEventListener("click", () => show(step + 1));
document.addEventListener("keydown", (event) => {
  const wanted = { ArrowLeft: step - 1, k: step - 1, ArrowRight: step + 1, j: step + 1, Home: first, End: last }[event.key];
  if (wanted !== undefined && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    show(wanted);
  }
});
showAddressed();
