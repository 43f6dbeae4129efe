// "Add to report" sends along what every viewer shows.

export default function ({ parentElement, data, setTriggerValue }) {
  const button = parentElement.querySelector("button") ?? parentElement.appendChild(iconButton("add", data.label));
  button.classList.toggle("primary", data.isPrimary);
  button.onclick = () => {
    button.say("Adding…");
    afterTheNextRun(100).then(() => button.say());
    setTriggerValue("asked", { views: allViews() });
  };
}
