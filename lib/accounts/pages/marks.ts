// Small pictures for buttons and lists. They are simple drawings, and not the providers' own logos.
import { html, Html } from './html.js';

const line = (path: string, colour = 'currentColor', width = 1.8): string =>
  `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-linecap="round" stroke-linejoin="round"/>`;
const shape = (path: string, colour = 'currentColor'): string =>
  `<path d="${path}" fill="${colour}" fill-rule="evenodd"/>`;
const arc = (path: string, colour: string): string =>
  `<path d="${path}" fill="none" stroke="${colour}" stroke-width="4"/>`;
const tile = (colour: string, radius: number): string =>
  `<rect x="1" y="1" width="22" height="22" rx="${radius}" fill="${colour}"/>`;
const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;

const PROVIDERS = new Map(
  Object.entries({
    apple: shape(
      'M12 7.5C9 5.5 3.5 6.5 3.5 13c0 4.5 3 9.5 5.5 9.5 1.2 0 1.8-.8 3.2-.8s1.9.8 3.1.8c2 0 4-2.8 4.9-5.3-3.5-1.7-3.7-6.5-.5-8.5C17.8 6 14.5 6.2 12 7.5zM12 6c-.2-2.5 1.7-4.8 4.2-5 .2 2.5-1.7 5-4.2 5z',
    ),
    discord: shape(
      `M9 4l.6 1.2h4.8L15 4l4.5 1.4c2.5 3.8 3.7 7.7 3.4 12.2L17.3 20.4 16 18.2c-2.6.8-5.4.8-8 0l-1.3 2.2-5.6-2.8C.8 13.1 2 9.2 4.5 5.4z${circle(8.4, 13, 2)}${circle(15.6, 13, 2)}`,
      '#5865f2',
    ),
    facebook: tile('#0866ff', 11) + line('M12 21.5V10q0-3.5 4-3.2M8.8 13h6.7', '#fff', 3),
    foursquare: tile('#f94877', 5) + line('M9 18V6h7M9 11.5h5.5', '#fff', 2.6),
    github: shape(
      'M8.7 22.5a11 11 0 1 1 6.6 0V19c0-1-.3-1.7-.8-2.1 3-.4 4.7-2 4.7-5.2 0-1.2-.4-2.2-1.1-3 .3-.9.2-2-.1-3-1 0-2 .5-3.1 1.2a11 11 0 0 0-5.8 0C8 6.2 7 5.7 6 5.7c-.3 1-.4 2.1-.1 3-.7.8-1.1 1.8-1.1 3 0 3.2 1.7 4.8 4.7 5.2-.4.3-.6.8-.7 1.4-2 .7-2.7-1.3-4.3-1.6 1.2 1.3 1.3 3.7 4.2 3.1z',
    ),
    gitlab:
      shape('M12 22.5 1 14 5 2l3 8h8l3-8 4 12z', '#fc6d26') +
      shape('M2.3 10 5 2l3 8h8l3-8 2.7 8L12 17z', '#e24329') +
      shape('M12 22.5 8 19.5l4-2.9 4 2.9z', '#fca326'),
    google:
      arc('M18.2 5.8A8.8 8.8 0 0 0 4.1 8.1', '#ea4335') +
      arc('M4.1 8.1a8.8 8.8 0 0 0 0 7.8', '#fbbc05') +
      arc('M4.1 15.9a8.8 8.8 0 0 0 13.6 2.8', '#34a853') +
      arc('M17.7 18.7A8.8 8.8 0 0 0 20.8 12H12', '#4285f4'),
    instagram:
      tile('#d6297b', 6) +
      line(
        `M9 5h6q4 0 4 4v6q0 4-4 4H9q-4 0-4-4V9q0-4 4-4z${circle(12, 12, 3)}M16 8h.1`,
        '#fff',
        1.6,
      ),
    line: tile('#06c755', 5) + shape('M12 5c10 0 10.5 10-1 14.5l.3-2.7C2 16 2 5 12 5z', '#fff'),
    linkedin:
      tile('#0a66c2', 3) +
      line('M6.5 10.5V18M6.5 6.2v.1M11.5 10.5V18m0-4c0-4.5 6-4.5 6 0v4', '#fff', 2.8),
    microsoft:
      shape('M2 2h9.5v9.5H2z', '#f25022') +
      shape('M12.5 2H22v9.5h-9.5z', '#7fba00') +
      shape('M2 12.5h9.5V22H2z', '#00a4ef') +
      shape('M12.5 12.5H22V22h-9.5z', '#ffb900'),
    pinterest:
      tile('#e60023', 11) +
      line('M12 9.5 9.3 21M7.3 13C5 4.5 17.5 3 17.5 10.5c0 4.5-4.5 6.5-6.5 3.5', '#fff', 2.2),
    tumblr: tile('#36465d', 5) + line('M11 5.5V15q0 4 4.5 3M8 10h7', '#fff', 2.8),
    x: line('M3 3h4.5L21 21h-4.5zM19.5 3l-6 7M4.5 21l6-7'),
    zalo: tile('#0068ff', 7) + line('M8 7.5h8l-8 9h8', '#fff', 2.4),
  }),
);

const OTHER_PROVIDER = line('M14 4h4q2 0 2 2v12q0 2-2 2h-4M4 12h11m-4-4 4 4-4 4');

export const MARKS = {
  passkey: svg(
    line(
      `${circle(9, 7.5, 3.5)}M2.5 20c0-5.5 6-7 10.5-5${circle(18.5, 12, 2.5)}M18.5 14.5V21m0-2.5H21`,
    ),
  ),
  email: svg(line('M5 5h14q2 0 2 2v10q0 2-2 2H5q-2 0-2-2V7q0-2 2-2zM3.5 7.5 12 13l8.5-5.5')),
  password: svg(
    line('M7 10h10q2 0 2 2v7q0 2-2 2H7q-2 0-2-2v-7q0-2 2-2zM8 10V7a4 4 0 0 1 8 0v3M12 14.5v2'),
  ),
  phone: svg(line('M8 2.5h8q2 0 2 2v15q0 2-2 2H8q-2 0-2-2v-15q0-2 2-2zM11 18h2')),
  list: svg(line('M9 6h11M9 12h11M9 18h11M4.5 6h.1M4.5 12h.1M4.5 18h.1')),
  device: svg(line('M5 4h14q2 0 2 2v8q0 2-2 2H5q-2 0-2-2V6q0-2 2-2zM8 20h8M12 16v4')),
  key: svg(line(`${circle(7.5, 16.5, 4.5)}M10.7 13.3 21 3m-3.5 3.5 3 3M14.5 9.5l2 2`)),
  person: svg(line(`${circle(12, 8, 4)}M4.5 21c0-8 15-8 15 0`)),
};

/** A provider is known by its name or its label, so `{ name: 'work', label: 'GitLab' }` has a mark. */
export function providerMark(name: string, label: string): Html {
  return svg(PROVIDERS.get(name) ?? PROVIDERS.get(label.toLowerCase()) ?? OTHER_PROVIDER);
}

function svg(drawing: string): Html {
  return html`<svg viewBox="0 0 24 24" width="20" height="20" aria-hidden="true">
    ${new Html(drawing)}
  </svg>`;
}
