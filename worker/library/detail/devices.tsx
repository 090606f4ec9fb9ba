import type { JSX } from "preact";
import { Icon } from "../shell/icon.tsx";
import type { Device } from "../state/requests.ts";
import { parameter, setParameters } from "../state/route.ts";

export const DEVICES: Record<Device, { label: string; width: number }> = {
  mobile: { label: "Phone", width: 390 },
  tablet: { label: "Tablet", width: 820 },
  desktop: { label: "Desktop", width: 1366 },
};

const NAMES = Object.keys(DEVICES) as Device[];

export function chosenDevice(): Device {
  const fitting = innerWidth < DEVICES.tablet.width ? "mobile" : "desktop";
  return NAMES.find((name) => name === parameter("device")) ?? fitting;
}

export function DeviceSwitch(): JSX.Element {
  return (
    <fieldset class="segments" aria-label="Width">
      {NAMES.map((device) => (
        <button
          key={device}
          type="button"
          aria-label={DEVICES[device].label}
          title={`${DEVICES[device].label}, ${DEVICES[device].width} px`}
          aria-pressed={device === chosenDevice()}
          onClick={() => setParameters({ device })}
        >
          <Icon name={device} />
        </button>
      ))}
    </fieldset>
  );
}
