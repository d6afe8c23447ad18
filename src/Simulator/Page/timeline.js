// The timeline with its controls, and the run behind a lost play.
import { byId, element, hint, setOptions } from './dom.js';
import { runTable } from './run.js';

export const canStep = (view) => view.yourTurn || (view.steers && view.time < view.lastTime);

export function showTransport(view) {
  const slider = byId('time');
  Object.assign(slider, { min: view.firstTime, max: view.lastTime, value: view.time, disabled: !view.steers });
  byId('clock').textContent = view.time < 0 ? 'Before time 0' : `Time ${view.time}`;
  byId('first').disabled = !view.steers || view.time === view.firstTime;
  byId('back').disabled = byId('first').disabled && !(view.steers && view.ending?.run);
  byId('step').disabled = byId('play').disabled = !canStep(view);
  byId('finish').disabled = !view.steers || view.time < 0 || Boolean(view.ending);
  byId('reroll').hidden = !(view.role === 'spectator' && view.yourTurn && view.time < view.lastTime);
  byId('branch').disabled = !view.steers;
}

const loopHint = ({ start, end }, meaning) => element('p', { className: 'hint' }, element('span', { className: 'loop-key' }),
  `The bar marks ${end === start + 1 ? `time ${start}` : `times ${start} to ${end - 1}`}, ${meaning}.`);

export function showWitness(view) {
  const run = view.ending?.run;
  byId('witness-card').hidden = !run;
  if (run) {
    const loop = run.loopStart !== null && { start: run.loopStart, end: run.steps.length };
    byId('witness').replaceChildren(runTable(run.steps, { now: run.failsAt ?? undefined, loop }));
    byId('witness-legend').replaceChildren(loop ? loopHint(loop, 'which this run repeats for ever') : hint('The spec fails at the shaded time.'));
  }
}

export function showTimeline(view, { steps, branches }, go) {
  const describe = (branch) => `Branch ${branch.id}: time ${branch.from} to ${branch.lastTime}${branch.outcome ? `, ${branch.outcome}` : ''}`;
  setOptions(byId('branch'), branches.map((branch) => [branch.id, describe(branch)]), view.branch);
  const area = byId('timeline');
  area.replaceChildren(steps.length > 0 ? runTable(steps, { now: view.time, loop: view.loop, go: view.steers ? go : undefined }) : hint('The run has not started.'));
  byId('legend').replaceChildren(
    view.loop ? loopHint(view.loop, `a loop: at time ${view.loop.end} all is as it was at time ${view.loop.start}, so the run could go round for ever`) : '',
    hint(!view.ending && `The game ends at time ${view.steps}, or sooner if the spec is settled or you finish it.`));
  const now = area.querySelector('.now');
  area.scrollLeft = now ? now.offsetLeft + now.offsetWidth - (0.85 * area.clientWidth) : 0;
}
